import { IDENTIFY_MS } from '../../src';
import type { DeviceContext } from '../context';
import type { Accessory } from './accessory';

/** The Home app offers Identify only during set-up, so there are also switches, which turn themselves off. */
export function addIdentifySwitch<V>(
  accessory: Accessory<V>,
  subtype: string,
  number: number,
  naming: string | ((context: DeviceContext) => string) = 'Identify',
): void {
  const { Characteristic, Service } = accessory.dependencies.hap;
  /** Runs while the device blinks. */
  let timer: NodeJS.Timeout | undefined;
  const service = accessory.service(Service.Switch, subtype, naming);
  const on = accessory.bind(service.getCharacteristic(Characteristic.On), (state) =>
    state ? timer !== undefined : null,
  );
  const turnOff = (): void => {
    timer = undefined;
    on.updateValue(false);
  };
  turnOff();
  on.onSet(async (value) => {
    if (value) {
      await accessory.act('identify', number);
    } else {
      accessory.dependencies.commands()?.stopIdentifying(accessory.context.serial, number);
    }
    clearTimeout(timer);
    timer = value ? setTimeout(turnOff, IDENTIFY_MS).unref() : undefined;
  });
}

/** Makes the switches of a device's identify accessory those of its context. `former` are those that it has already. */
export function fitIdentifySwitches<V>(accessory: Accessory<V>, former: Record<string, string> = {}): void {
  const { Switch } = accessory.dependencies.hap.Service;
  const { switches = {} } = accessory.context;
  for (const number of Object.keys(former)) {
    if (!(number in switches)) {
      accessory.drop(Switch, `identify${number}`);
    }
  }
  for (const [number, name] of Object.entries(switches)) {
    if (!(number in former)) {
      addIdentifySwitch(
        accessory,
        `identify${number}`,
        Number(number),
        (context) => context.switches?.[number] ?? name,
      );
    }
  }
}
