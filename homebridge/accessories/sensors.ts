import type { Service } from 'homebridge';
import type { BayState, MicrophoneState, State } from '../../src';
import { type Sensor, SENSORS } from '../config';
import type { Context } from '../context';
import type { Accessory } from './accessory';

interface SensorKind<S extends State> {
  suffix: string;
  /** A contact sensor opens, which the Home app can notify about; the others detect occupancy. */
  isContact?: true;
  /** It tells the truth while the device is away too. */
  isAlwaysActive?: true;
  read(state: S | undefined, accessory: Accessory<S>): boolean | null;
}

const KINDS: Record<Sensor, SensorKind<MicrophoneState>> = {
  lowBattery: { suffix: 'Low Battery', isContact: true, read: (_, { context }) => context.low },
  linked: { suffix: 'Linked', read: (state) => state?.linked ?? null },
  live: { suffix: 'Live', read: (state) => state?.live ?? null },
  offline: { suffix: 'Offline', isContact: true, isAlwaysActive: true, read: (_, { isOffline }) => isOffline ?? null },
};

export function addSensors(accessory: Accessory<MicrophoneState>): void {
  const { hap, settings } = accessory.dependencies;
  for (const sensor of SENSORS) {
    const type = KINDS[sensor].isContact ? hap.Service.ContactSensor : hap.Service.OccupancySensor;
    const isWantedByDefault = accessory.has(type, sensor) || sensor === 'lowBattery';
    const isWanted = settings.sensors?.includes(sensor) ?? isWantedByDefault;
    const isPossible = sensor !== 'lowBattery' || accessory.context.hasBattery;
    if (isWanted && isPossible) {
      addSensor(accessory, sensor, KINDS[sensor]);
    } else {
      accessory.drop(type, sensor);
    }
  }
}

export function addDocked(accessory: Accessory<BayState>): void {
  const service = addSensor(accessory, 'docked', { suffix: '', read: (state) => state?.docked ?? null });
  service.setPrimaryService(true);
}

/** While `isOn` cannot tell, an open sensor stays open, also over a restart, and a closed one has no answer. */
export function bindAlarm<V, C extends Context>(
  accessory: Accessory<V, C>,
  sensor: Service,
  isOn: (view: V | undefined) => boolean | undefined,
): void {
  const { hap } = accessory.dependencies;
  const contact = sensor.getCharacteristic(hap.Characteristic.ContactSensorState);
  accessory.bind(contact, (view) => {
    const verdict = isOn(view);
    if (verdict === undefined) {
      return contact.value === 1 ? 1 : null;
    }
    return Number(verdict);
  });
}

function addSensor<S extends State>(accessory: Accessory<S>, subtype: string, kind: SensorKind<S>): Service {
  const { hap } = accessory.dependencies;
  const { OccupancyDetected, StatusActive } = hap.Characteristic;
  const type = kind.isContact ? hap.Service.ContactSensor : hap.Service.OccupancySensor;
  const service = accessory.service(type, subtype, kind.suffix);
  if (kind.isContact) {
    bindAlarm(accessory, service, (state) => kind.read(state, accessory) ?? undefined);
  } else {
    accessory.bind(service.getCharacteristic(OccupancyDetected), (state) => {
      const value = kind.read(state, accessory);
      return value === null ? null : Number(value);
    });
  }
  // "No Response" cannot be pushed, so a sensor whose device is away or keeps its values to itself says that it is inactive.
  accessory.bind(
    service.getCharacteristic(StatusActive),
    (state) => kind.isAlwaysActive === true || state?.attention.includes('unknown') === false,
  );
  return service;
}
