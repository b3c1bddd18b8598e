import type { MicrophoneState } from '../../src';
import { type Sensor, SENSORS } from '../config';
import type { Tile } from './tile';

interface Kind {
  suffix: string;
  /** A contact sensor opens, which the Home app can notify about; the others detect occupancy. */
  contact?: true;
  read(state: MicrophoneState): boolean | null;
}

const KINDS: Record<Sensor, Kind> = {
  lowBattery: { suffix: 'Low Battery', contact: true, read: ({ lowBattery }) => lowBattery === true },
  linked: { suffix: 'Linked', read: ({ linked }) => linked },
  live: {
    suffix: 'Live',
    read: ({ linked, muted }) => (linked === false || muted === true ? false : linked && muted === false ? true : null),
  },
};

export function addSensors(tile: Tile<MicrophoneState>): void {
  const { hap, settings } = tile.around;
  for (const sensor of SENSORS) {
    const kind = KINDS[sensor];
    const type = kind.contact ? hap.Service.ContactSensor : hap.Service.OccupancySensor;
    const existing = tile.accessory.getServiceById(type, sensor);
    if (settings.sensors?.includes(sensor) ?? (existing !== undefined || sensor === 'lowBattery')) {
      const characteristic = tile
        .service(type, sensor, kind.suffix)
        .getCharacteristic(kind.contact ? hap.Characteristic.ContactSensorState : hap.Characteristic.OccupancyDetected);
      tile.bind(characteristic, (state) => {
        const value = kind.read(state);
        return value === null ? null : Number(value);
      });
    } else if (existing) tile.accessory.removeService(existing);
  }
}
