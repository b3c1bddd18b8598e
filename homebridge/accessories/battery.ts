import { type BayState, isDockedWithFault, type MicrophoneState } from '../../src';
import type { DeviceContext } from '../context';
import type { Accessory } from './accessory';

/** HomeKit has no unknown level. The last known one stands in for it, and this until there is one. */
const LEVEL_BEFORE_THE_FIRST = 100;

export function addBattery<S extends MicrophoneState | BayState>(accessory: Accessory<S>): void {
  const { Characteristic, Service } = accessory.dependencies.hap;
  const { context } = accessory;
  const service = accessory.service(Service.Battery, 'battery', 'Battery');
  accessory.onView((state) => {
    rememberLevel(accessory, state);
    rememberVerdict(accessory, state);
  });
  accessory.bind(service.getCharacteristic(Characteristic.BatteryLevel), () => levelOf(context));
  accessory.bind(service.getCharacteristic(Characteristic.ChargingState), (state) => Number(isCharging(state)));
  accessory.bind(service.getCharacteristic(Characteristic.StatusLowBattery), () => Number(context.low));
}

type Remembering = Pick<Accessory<unknown>, 'context' | 'dependencies'>;

function rememberLevel(
  { context, dependencies: { cache } }: Remembering,
  { battery }: MicrophoneState | BayState,
): void {
  if (battery === null || battery === context.battery) {
    return;
  }
  if (context.battery === null) {
    cache.saveSoon();
  } else {
    cache.saveEventually();
  }
  context.battery = battery;
}

/** A low battery holds while there is no reading: a microphone that dies flat, or loses its link, has not recovered. */
function rememberVerdict({ context, dependencies }: Remembering, state: MicrophoneState | BayState): void {
  const verdict = state.kind === 'microphone' ? verdictOf(state) : null;
  if (verdict === null || verdict === context.low) {
    return;
  }
  context.low = verdict;
  dependencies.cache.saveSoon();
}

function isCharging(state: MicrophoneState | BayState | undefined): boolean {
  return state?.charging === true && !isDockedWithFault(state);
}

function verdictOf({ lowBattery, battery, attention }: MicrophoneState): boolean | null {
  const needsAttentionWithoutLevel = battery === null && attention.includes('battery');
  return needsAttentionWithoutLevel || lowBattery;
}

function levelOf({ battery }: DeviceContext): number {
  return typeof battery === 'number' ? Math.max(0, Math.min(100, Math.round(battery))) : LEVEL_BEFORE_THE_FIRST;
}
