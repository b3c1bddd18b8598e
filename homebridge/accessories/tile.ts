import type {
  Characteristic,
  CharacteristicValue,
  HAP,
  Logging,
  PlatformAccessory,
  Service,
  WithUUID,
} from 'homebridge';
import { messageOf, type State, type Unit } from '../../src';
import type { Settings } from '../config';
import type { Context } from '../context';
import { cleanName, serialOf } from '../names';

const NO_RESPONSE = -70402;

type ServiceType = WithUUID<typeof Service>;

export interface Surroundings {
  hap: HAP;
  log: Logging;
  settings: Settings;
  /** Has the cache written: soon, or with `lazily` within minutes. */
  save(lazily?: boolean): void;
}

export function noResponse(hap: HAP): Error {
  return new hap.HapStatusError(NO_RESPONSE);
}

/** One accessory. Reads come from the last state in memory, and each new state is pushed. */
export class Tile<S extends State = State> {
  unit: Unit | undefined;
  private state: S | undefined;
  private readonly bindings: { characteristic: Characteristic; read: (state: S) => CharacteristicValue | null }[] = [];
  private readonly named = new Map<Service, string>();

  constructor(
    readonly accessory: PlatformAccessory,
    readonly context: Context,
    readonly around: Surroundings,
  ) {
    this.describe();
  }

  /** Finds or adds a service. Its subtype keeps its id stable, and `suffix` tells it from the others in the Home app. */
  service(type: ServiceType, subtype: string, suffix = ''): Service {
    const { Characteristic, Service } = this.around.hap;
    const name = cleanName(this.context.name, suffix);
    let service = this.accessory.getServiceById(type, subtype);
    if (!service) {
      service = this.accessory.addService(new type(name, subtype));
      if (type !== Service.Battery) {
        service.addOptionalCharacteristic(Characteristic.ConfiguredName);
        service.setCharacteristic(Characteristic.ConfiguredName, name);
      }
    }
    if (service.testCharacteristic(Characteristic.ConfiguredName))
      service.getCharacteristic(Characteristic.ConfiguredName).onSet(() => this.around.save());
    this.named.set(service, suffix);
    return service;
  }

  /** `read` gives `null` when there is no true answer, which shows as "No Response". */
  bind(characteristic: Characteristic, read: (state: S) => CharacteristicValue | null): Characteristic {
    this.bindings.push({ characteristic, read });
    return characteristic.onGet(() => {
      const value = this.state?.online ? read(this.state) : null;
      if (value === null) throw noResponse(this.around.hap);
      return value;
    });
  }

  show(state: S): void {
    const returned = !this.state?.online;
    this.state = state;
    this.push(returned);
  }

  /** With `force`, controllers also hear values that we think they have: they may have assumed otherwise. */
  push(force = false, only?: Characteristic[]): void {
    for (const { characteristic, read } of this.bindings) {
      const value = this.state?.online && (!only || only.includes(characteristic)) ? read(this.state) : null;
      if (value === null) continue;
      if (force) characteristic.sendEventNotification(value);
      else if (characteristic.value !== value) characteristic.updateValue(value);
    }
  }

  /** Does something on the device. A failure is logged and reaches HomeKit as "No Response". */
  async act(what: string, action: (unit: Unit) => Promise<unknown>): Promise<void> {
    try {
      if (!this.unit) throw new Error('Homebridge is still starting. Try again.');
      await action(this.unit);
    } catch (error) {
      // An outage has had its one line.
      const level = this.unit?.device.status === 'online' ? 'warn' : 'debug';
      this.around.log[level]('%s', `Could not ${what} ${this.context.name}. ${messageOf(error)}`);
      throw noResponse(this.around.hap);
    }
  }

  /** Follows a new name, except where the user has given a service a name of their own. */
  rename(name: string): void {
    const { Characteristic } = this.around.hap;
    for (const [service, suffix] of this.named) {
      const ours =
        service.testCharacteristic(Characteristic.ConfiguredName) &&
        service.getCharacteristic(Characteristic.ConfiguredName).value === cleanName(this.context.name, suffix);
      if (ours) service.updateCharacteristic(Characteristic.ConfiguredName, cleanName(name, suffix));
      service.updateCharacteristic(Characteristic.Name, (service.displayName = cleanName(name, suffix)));
    }
    this.context.name = this.accessory.displayName = name;
  }

  /** Also at every start, since Homebridge resets FirmwareRevision when it restores an accessory. */
  describe(): void {
    const { Characteristic, Service } = this.around.hap;
    const { context } = this;
    this.accessory
      .getService(Service.AccessoryInformation)
      ?.updateCharacteristic(Characteristic.Name, context.name)
      .updateCharacteristic(Characteristic.Manufacturer, 'Sennheiser')
      .updateCharacteristic(Characteristic.Model, cleanName(context.model ?? ''))
      .updateCharacteristic(Characteristic.SerialNumber, serialOf(context).slice(-64))
      .updateCharacteristic(
        Characteristic.FirmwareRevision,
        /\d{1,9}(\.\d{1,9}){0,2}/.exec(context.firmware ?? '')?.[0] ?? '0',
      );
  }
}
