import type { BayState, MicrophoneState } from '../../src';
import type { Tile } from './tile';

/** HomeKit has no unknown level. The last known one stands in for it, and 100 until there is one. */
export function addBattery<S extends MicrophoneState | BayState>(tile: Tile<S>, isLow: (state: S) => boolean): void {
  const { Characteristic, Service } = tile.around.hap;
  const { context } = tile;
  const service = tile.service(Service.Battery, 'battery', 'Battery');
  const level = service.getCharacteristic(Characteristic.BatteryLevel);
  const remembered = (): number =>
    typeof context.battery === 'number' ? Math.max(0, Math.min(100, Math.round(context.battery))) : 100;
  level.updateValue(remembered());
  tile.bind(level, ({ battery }) => {
    if (battery !== null && battery !== context.battery) {
      tile.around.save(context.battery !== null);
      context.battery = battery;
    }
    return remembered();
  });
  tile.bind(service.getCharacteristic(Characteristic.ChargingState), ({ charging }) => Number(charging === true));
  tile.bind(service.getCharacteristic(Characteristic.StatusLowBattery), (state) => Number(isLow(state)));
}
