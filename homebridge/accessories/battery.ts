import type { BayState, MicrophoneState } from '../../src';
import type { Accessory } from './accessory';

/** A low battery holds while there is no reading: a microphone that dies flat, or loses its link, has not recovered. */
export function isLow(
  { context, around }: Pick<Accessory, 'context' | 'around'>,
  state: MicrophoneState | BayState | undefined,
): boolean {
  const verdict = state?.kind === 'microphone' ? state.lowBattery : null;
  if (verdict !== null && verdict !== context.low) {
    context.low = verdict;
    around.save();
  }
  return context.low;
}

/** HomeKit has no unknown level. The last known one stands in for it, and 100 until there is one. */
export function addBattery<S extends MicrophoneState | BayState>(accessory: Accessory<S>): void {
  const { Characteristic, Service } = accessory.around.hap;
  const { context } = accessory;
  const service = accessory.service(Service.Battery, 'battery', 'Battery');
  accessory.bind(service.getCharacteristic(Characteristic.BatteryLevel), (state) => {
    const battery = state?.battery ?? null;
    if (battery !== null && battery !== context.battery) {
      accessory.around.save(context.battery !== null);
      context.battery = battery;
    }
    return typeof context.battery === 'number' ? Math.max(0, Math.min(100, Math.round(context.battery))) : 100;
  });
  accessory.bind(service.getCharacteristic(Characteristic.ChargingState), (state) => Number(state?.charging === true));
  accessory.bind(service.getCharacteristic(Characteristic.StatusLowBattery), (state) =>
    Number(isLow(accessory, state)),
  );
}
