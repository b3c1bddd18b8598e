import type {
  Characteristic,
  CharacteristicValue,
  HAP,
  Logging,
  PlatformAccessory,
  Service,
  WithUUID,
} from 'homebridge';
import { type Action, messageOf, ParsedScope, type SscVenue, type State } from '../../src';
import type { Settings } from '../config';
import type { Context } from '../context';
import { cleanName, isSameName, serialOf } from '../names';

const NO_RESPONSE = -70402;

type ServiceType = WithUUID<typeof Service>;

export interface Dependencies {
  hap: HAP;
  log: Logging;
  settings: Settings;
  /** Nothing until Homebridge has finished launching. */
  venue(): SscVenue | undefined;
  /** Has the cache written: soon, or with `lazily` within minutes. */
  save(lazily?: boolean): void;
}

export function noResponse(hap: HAP): Error {
  return new hap.HapStatusError(NO_RESPONSE);
}

/** One accessory. Reads come from the last state in memory, and each new state is pushed. */
export class Accessory<S extends State = State> {
  /** The device has been found to be offline, which is more than not being online yet. */
  offline = false;
  /** Only while the device is online. */
  private state: S | undefined;
  private readonly bindings = new Map<Characteristic, (state: S | undefined) => CharacteristicValue | null>();
  private readonly named = new Map<Service, string>();

  constructor(
    readonly platformAccessory: PlatformAccessory,
    readonly context: Context,
    readonly around: Dependencies,
  ) {
    this.describe();
  }

  /** Finds or adds a service. Its subtype keeps its id stable, and `suffix` tells it from the others in the Home app. */
  service(type: ServiceType, subtype: string, suffix = '', name = cleanName(this.context.name, suffix)): Service {
    const { Characteristic, Service } = this.around.hap;
    let service = this.platformAccessory.getServiceById(type, subtype);
    if (!service) {
      service = this.platformAccessory.addService(new type(name, subtype));
      if (type !== Service.Battery) {
        service.addOptionalCharacteristic(Characteristic.ConfiguredName);
        service.setCharacteristic(Characteristic.ConfiguredName, name);
      }
    }
    if (service.testCharacteristic(Characteristic.ConfiguredName)) {
      service.getCharacteristic(Characteristic.ConfiguredName).onSet(() => this.around.save());
    }
    if (this.context.kind !== 'identify') {
      this.named.set(service, suffix);
    }
    return service;
  }

  has(type: ServiceType, subtype: string): boolean {
    return this.platformAccessory.getServiceById(type, subtype) !== undefined;
  }

  drop(type: ServiceType, subtype: string): void {
    const service = this.platformAccessory.getServiceById(type, subtype);
    if (!service) {
      return;
    }
    for (const characteristic of service.characteristics) {
      this.bindings.delete(characteristic);
    }
    this.named.delete(service);
    this.platformAccessory.removeService(service);
  }

  /** `read` gets no state while the device is away. It gives `null` when there is no true answer, which shows as "No Response". */
  bind(characteristic: Characteristic, read: (state: S | undefined) => CharacteristicValue | null): Characteristic {
    this.bindings.set(characteristic, read);
    // The accessory list shows the stored value, whatever a read would give.
    const remembered = read(this.state);
    if (remembered !== null) {
      characteristic.updateValue(remembered);
    }
    return characteristic.onGet(() => {
      const value = read(this.state);
      if (value === null) {
        throw noResponse(this.around.hap);
      }
      return value;
    });
  }

  show(state: S | undefined): void {
    const returned = !this.state && state?.online === true;
    this.state = state?.online ? state : undefined;
    this.push(returned);
  }

  /** With `force`, controllers also hear values that we think they have: they may have assumed otherwise. */
  push(force = false, only?: Characteristic[]): void {
    for (const [characteristic, read] of this.bindings) {
      const value = !only || only.includes(characteristic) ? read(this.state) : null;
      if (value === null) {
        continue;
      }
      // A contact sensor would notify again.
      if (force && characteristic.UUID !== this.around.hap.Characteristic.ContactSensorState.UUID) {
        characteristic.sendEventNotification(value);
      } else if (characteristic.value !== value) {
        characteristic.updateValue(value);
      }
    }
  }

  /** Does something to a channel or bay. A failure is logged and reaches HomeKit as "No Response". */
  async act(action: Action, number = this.context.number): Promise<void> {
    try {
      const venue = this.around.venue();
      if (!venue) {
        throw new Error('Homebridge is still starting. Try again.');
      }
      const scope = ParsedScope.of({ serial: this.context.serial }).and(
        ParsedScope.ofFields({ channel: number || undefined }),
      );
      const [error] = await venue.act(action, scope);
      if (error) {
        throw error;
      }
    } catch (error) {
      this.around.log.warn('%s', `Could not ${action} ${this.context.name}. ${messageOf(error)}`);
      throw noResponse(this.around.hap);
    }
  }

  /** Follows a new name, except where the user has given a service a name of their own. */
  rename(name: string): void {
    if (name === this.context.name) {
      return;
    }
    for (const [service, suffix] of this.named) {
      this.renameService(service, cleanName(this.context.name, suffix), cleanName(name, suffix));
    }
    this.context.name = this.platformAccessory.displayName = name;
  }

  renameService(service: Service, from: string, to: string): void {
    const { ConfiguredName, Name } = this.around.hap.Characteristic;
    // The Home app may keep a rename to itself, so this one is touched only for a name that is really new.
    const ours =
      service.testCharacteristic(ConfiguredName) && isSameName(service.getCharacteristic(ConfiguredName).value, from);
    if (ours && !isSameName(from, to)) {
      service.updateCharacteristic(ConfiguredName, to);
    }
    service.updateCharacteristic(Name, (service.displayName = to));
  }

  /** Also at every start, since Homebridge resets FirmwareRevision when it restores an accessory. */
  describe(): void {
    const { Characteristic, Service } = this.around.hap;
    const { context } = this;
    this.platformAccessory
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
