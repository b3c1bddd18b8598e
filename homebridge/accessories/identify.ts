import { IDENTIFY_MS, type State } from '../../src';
import type { Tile } from './tile';

/** The Home app offers Identify only during set-up, so there is also a switch, which turns itself off. */
export function addIdentify<S extends State>(tile: Tile<S>): void {
  const { Characteristic, Service } = tile.around.hap;
  const { number } = tile.context;
  let timer: NodeJS.Timeout | undefined;
  const on = tile.bind(
    tile.service(Service.Switch, 'identify', 'Identify').getCharacteristic(Characteristic.On),
    () => timer !== undefined,
  );
  const reset = (): void => {
    clearTimeout(timer);
    timer = undefined;
    on.updateValue(false);
  };
  const start = async (): Promise<void> => {
    await tile.act('identify', ({ device, blinker }) => device.call(undefined, (call) => blinker.start(call, number)));
    clearTimeout(timer);
    timer = setTimeout(reset, IDENTIFY_MS).unref();
    tile.push();
  };
  reset();
  on.onSet(async (value) => {
    if (value) return start();
    reset();
    void tile.unit?.blinker.stop(number);
  });
  tile.accessory.on('identify', () => void start().catch(() => {}));
}
