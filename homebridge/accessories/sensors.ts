import type { BayState, MicrophoneState, State } from '../../src';
import { type Sensor, SENSORS } from '../config';
import type { Accessory } from './accessory';
import { isLow } from './battery';

interface Kind<S extends State> {
  suffix: string;
  /** A contact sensor opens, which the Home app can notify about; the others detect occupancy. */
  contact?: true;
  read(state: S | undefined, accessory: Accessory<S>): boolean | null;
}

const KINDS: Record<Sensor, Kind<MicrophoneState>> = {
  lowBattery: { suffix: 'Low Battery', contact: true, read: (state, accessory) => isLow(accessory, state) },
  linked: { suffix: 'Linked', read: (state) => state?.linked ?? null },
  live: { suffix: 'Live', read: (state) => state?.live ?? null },
  offline: { suffix: 'Offline', contact: true, read: (_, { offline }) => offline },
};

/** "No Response" cannot be pushed, so a sensor whose device is away says that it is inactive. */
function addSensor<S extends State>(accessory: Accessory<S>, subtype: string, kind: Kind<S>): void {
  const { Characteristic, Service } = accessory.around.hap;
  const service = accessory.service(
    kind.contact ? Service.ContactSensor : Service.OccupancySensor,
    subtype,
    kind.suffix,
  );
  accessory.bind(
    service.getCharacteristic(kind.contact ? Characteristic.ContactSensorState : Characteristic.OccupancyDetected),
    (state) => {
      const value = kind.read(state, accessory);
      return value === null ? null : Number(value);
    },
  );
  accessory.bind(
    service.getCharacteristic(Characteristic.StatusActive),
    (state) => state !== undefined || subtype === 'offline',
  );
  if (kind.suffix === '') {
    service.setPrimaryService(true);
  }
}

export function addSensors(accessory: Accessory<MicrophoneState>): void {
  const { hap, settings } = accessory.around;
  for (const sensor of SENSORS) {
    const type = KINDS[sensor].contact ? hap.Service.ContactSensor : hap.Service.OccupancySensor;
    const wanted = settings.sensors?.includes(sensor) ?? (accessory.has(type, sensor) || sensor === 'lowBattery');
    if (wanted && (sensor !== 'lowBattery' || accessory.context.hasBattery)) {
      addSensor(accessory, sensor, KINDS[sensor]);
    } else {
      accessory.drop(type, sensor);
    }
  }
}

export function addDocked(accessory: Accessory<BayState>): void {
  addSensor(accessory, 'docked', { suffix: '', read: (state) => state?.docked ?? null });
}
