import { IDENTIFY_MS, type State } from '../../src';
import type { Accessory } from './accessory';

/** The Home app offers Identify only during set-up, so there are also switches, which turn themselves off. */
export function addIdentifySwitch<S extends State>(
  accessory: Accessory<S>,
  subtype: string,
  number: number,
  name?: string,
): void {
  const { Characteristic, Service } = accessory.dependencies.hap;
  /** Runs while the device blinks. */
  let timer: NodeJS.Timeout | undefined;
  const service = accessory.service(Service.Switch, subtype, 'Identify', name);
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
      accessory.dependencies.venue()?.stopIdentifying(accessory.context.serial, number);
    }
    clearTimeout(timer);
    timer = value ? setTimeout(turnOff, IDENTIFY_MS).unref() : undefined;
  });
}

/** Makes the switches of a device's identify accessory those of its context. `formerNames` is how they were named. */
export function fitIdentifySwitches(accessory: Accessory, formerNames: Record<string, string> = {}): void {
  const { Switch } = accessory.dependencies.hap.Service;
  const { switches = {} } = accessory.context;
  for (const number of Object.keys(formerNames)) {
    if (!(number in switches)) {
      accessory.drop(Switch, `identify${number}`);
    }
  }
  for (const [number, name] of Object.entries(switches)) {
    const service = accessory.platformAccessory.getServiceById(Switch, `identify${number}`);
    const formerName = formerNames[number];
    if (service && formerName !== undefined) {
      accessory.renameService(service, formerName, name);
    } else {
      addIdentifySwitch(accessory, `identify${number}`, Number(number), name);
    }
  }
}
