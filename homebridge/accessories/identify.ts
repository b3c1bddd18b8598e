import { IDENTIFY_MS, type State } from '../../src';
import type { Accessory } from './accessory';

/** The Home app offers Identify only during set-up, so there are also switches, which turn themselves off. */
export function addIdentifySwitch<S extends State>(
  accessory: Accessory<S>,
  subtype: string,
  number: number,
  name?: string,
): void {
  const { Characteristic, Service } = accessory.around.hap;
  let timer: NodeJS.Timeout | undefined;
  const service = accessory.service(Service.Switch, subtype, 'Identify', name);
  const on = accessory.bind(service.getCharacteristic(Characteristic.On), (state) =>
    state ? timer !== undefined : null,
  );
  const reset = (): void => {
    clearTimeout(timer);
    timer = undefined;
    on.updateValue(false);
  };
  reset();
  on.onSet(async (value) => {
    if (value) {
      await accessory.act('identify', number);
    } else {
      for (const member of accessory.around.venue()?.roster.withSerial(accessory.context.serial) ?? []) {
        void member.blinker.stop(number);
      }
    }
    clearTimeout(timer);
    timer = value ? setTimeout(reset, IDENTIFY_MS).unref() : undefined;
  });
}

/** Makes the switches of a device's identify accessory those of its context. `before` is how they were named. */
export function fitIdentifySwitches(accessory: Accessory, before?: Record<string, string>): void {
  const { Switch } = accessory.around.hap.Service;
  const { switches = {} } = accessory.context;
  for (const number of Object.keys(before ?? {})) {
    if (!(number in switches)) {
      accessory.drop(Switch, `identify${number}`);
    }
  }
  for (const [number, name] of Object.entries(switches)) {
    const [service, former] = [
      accessory.platformAccessory.getServiceById(Switch, `identify${number}`),
      before?.[number],
    ];
    if (service && former !== undefined) {
      accessory.renameService(service, former, name);
    } else {
      addIdentifySwitch(accessory, `identify${number}`, Number(number), name);
    }
  }
}
