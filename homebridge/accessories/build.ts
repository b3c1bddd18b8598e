import type { PlatformAccessory } from 'homebridge';
import type { BayState, MicrophoneState } from '../../src';
import type { Context } from '../context';
import { addBattery } from './battery';
import { addIdentify } from './identify';
import { addMute } from './mute';
import { addSensors } from './sensors';
import { noResponse, type Surroundings, Tile } from './tile';

/** Gives an accessory, new or cached, its services and their handlers. */
export function buildTile(accessory: PlatformAccessory, context: Context, around: Surroundings): Tile {
  const { Characteristic, Service } = around.hap;
  if (context.kind === 'microphone') {
    const tile = new Tile<MicrophoneState>(accessory, context, around);
    addMute(tile);
    addBattery(tile, ({ lowBattery }) => lowBattery === true);
    addIdentify(tile);
    addSensors(tile);
    return tile as unknown as Tile;
  }
  const tile = new Tile<BayState>(accessory, context, around);
  const sensor = tile.service(Service.OccupancySensor, 'docked');
  sensor.setPrimaryService(true);
  tile.bind(sensor.getCharacteristic(Characteristic.OccupancyDetected), ({ docked }) =>
    docked === null ? null : Number(docked),
  );
  // A pack in a charger is where a warning would send it.
  addBattery(tile, () => false);
  addIdentify(tile);
  return tile as unknown as Tile;
}

/** Without handlers, a cached accessory would acknowledge a mute and do nothing. */
export function silence(accessory: PlatformAccessory, { hap }: Surroundings): void {
  const refuse = (): never => {
    throw noResponse(hap);
  };
  const names = [hap.Characteristic.Name.UUID, hap.Characteristic.ConfiguredName.UUID];
  for (const service of accessory.services.filter(({ UUID }) => UUID !== hap.Service.AccessoryInformation.UUID)) {
    for (const characteristic of service.characteristics)
      if (!names.includes(characteristic.UUID)) characteristic.onGet(refuse).onSet(refuse);
  }
}
