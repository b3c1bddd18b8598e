import type {
  Characteristic,
  CharacteristicValue,
  HAP,
  Logging,
  PlatformAccessory,
  Service,
  WithUUID,
} from 'homebridge';
import { type HostVenue, messageOf, ParsedScope, type State, WHOLE_DEVICE } from '../../src';
import type { Settings } from '../config';
import type { Context } from '../context';
import { cleanName, isSameName, serialOf } from '../names';

const NO_RESPONSE = -70402;
const MAX_SERIAL_LENGTH = 64;

type ServiceType = WithUUID<typeof Service>;

export interface Dependencies {
  hap: HAP;
  log: Logging;
  settings: Settings;
  /** Nothing until Homebridge has finished launching. */
  venue(): HostVenue | undefined;
  /** Homebridge's cache of the accessories. `saveEventually` may take minutes. */
  cache: { saveSoon(): void; saveEventually(): void };
}

export function noResponse(hap: HAP): Error {
  return new hap.HapStatusError(NO_RESPONSE);
}

/** One accessory. Reads come from the last state in memory, and each new state is pushed. */
export class Accessory<S extends State = State> {
  /** The device has been found to be offline, which is more than not being online yet. */
  isOffline = false;
  /** Only while the device is online. */
  private state: S | undefined;
  private readonly bindings = new Map<Characteristic, (state: S | undefined) => CharacteristicValue | null>();
  /** The services that are named after the accessory, each with its suffix. */
  private readonly suffixes = new Map<Service, string>();
  private stateListener: ((state: S) => void) | undefined;

  constructor(
    readonly platformAccessory: PlatformAccessory,
    readonly context: Context,
    readonly dependencies: Dependencies,
  ) {
    this.describe();
  }

  /** Finds or adds a service. Its subtype keeps its id stable, and `suffix` tells it from the others in the Home app. */
  service(type: ServiceType, subtype: string, suffix = '', name = cleanName(this.context.name, suffix)): Service {
    const { Characteristic, Service } = this.dependencies.hap;
    let service = this.platformAccessory.getServiceById(type, subtype);
    if (!service) {
      service = this.platformAccessory.addService(new type(name, subtype));
      if (type !== Service.Battery) {
        service.addOptionalCharacteristic(Characteristic.ConfiguredName);
        service.setCharacteristic(Characteristic.ConfiguredName, name);
      }
    }
    if (service.testCharacteristic(Characteristic.ConfiguredName)) {
      service.getCharacteristic(Characteristic.ConfiguredName).onSet(() => this.dependencies.cache.saveSoon());
    }
    if (this.context.kind !== 'identify') {
      this.suffixes.set(service, suffix);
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
    this.suffixes.delete(service);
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
        throw noResponse(this.dependencies.hap);
      }
      return value;
    });
  }

  /** Hears each state of a device that is online, before the characteristics are read for it. */
  onState(listener: (state: S) => void): void {
    this.stateListener = listener;
  }

  show(state: S | undefined): void {
    const wasAway = this.state === undefined;
    this.state = state?.online ? state : undefined;
    if (this.state) {
      this.stateListener?.(this.state);
    }
    if (this.state && wasAway) {
      this.pushAgain(this.bindings.keys());
    } else {
      this.pushChanges(this.bindings.keys());
    }
  }

  pushChanges(characteristics: Iterable<Characteristic>): void {
    for (const characteristic of characteristics) {
      const value = this.currentValueOf(characteristic);
      if (value !== null && value !== characteristic.value) {
        characteristic.updateValue(value);
      }
    }
  }

  /** Controllers also hear the values that we think they have, since they may have assumed otherwise. */
  pushAgain(characteristics: Iterable<Characteristic>): void {
    const { ContactSensorState } = this.dependencies.hap.Characteristic;
    for (const characteristic of characteristics) {
      const value = this.currentValueOf(characteristic);
      // A contact sensor would notify its owner again.
      if (characteristic.UUID === ContactSensorState.UUID) {
        this.pushChanges([characteristic]);
      } else if (value !== null) {
        characteristic.sendEventNotification(value);
      }
    }
  }

  /** Does something to a channel or bay. A failure is logged and reaches HomeKit as "No Response". */
  async act(action: 'mute' | 'unmute' | 'identify', number = this.context.number): Promise<void> {
    const { log, hap } = this.dependencies;
    try {
      const venue = this.dependencies.venue();
      if (!venue) {
        throw new Error('Homebridge is still starting. Try again.');
      }
      const device = ParsedScope.of({ serial: this.context.serial });
      const scope = number === WHOLE_DEVICE ? device : device.and(ParsedScope.ofFields({ channel: number }));
      const [error] = await venue.act(action, scope);
      if (error) {
        throw error;
      }
    } catch (error) {
      log.warn('%s', `Could not ${action} ${this.context.name}. ${messageOf(error)}`);
      throw noResponse(hap);
    }
  }

  /** Follows a new name, except where the user has given a service a name of their own. */
  rename(name: string): void {
    if (name === this.context.name) {
      return;
    }
    for (const [service, suffix] of this.suffixes) {
      this.renameService(service, cleanName(this.context.name, suffix), cleanName(name, suffix));
    }
    this.context.name = name;
    this.platformAccessory.displayName = name;
  }

  renameService(service: Service, from: string, to: string): void {
    const { ConfiguredName, Name } = this.dependencies.hap.Characteristic;
    // The Home app may keep a rename to itself, so this one is touched only for a name that is really new.
    const hasOurName =
      service.testCharacteristic(ConfiguredName) && isSameName(service.getCharacteristic(ConfiguredName).value, from);
    if (hasOurName && !isSameName(from, to)) {
      service.updateCharacteristic(ConfiguredName, to);
    }
    service.displayName = to;
    service.updateCharacteristic(Name, to);
  }

  /** Also at every start, since Homebridge resets FirmwareRevision when it restores an accessory. */
  describe(): void {
    const { Characteristic, Service } = this.dependencies.hap;
    const { context } = this;
    this.platformAccessory
      .getService(Service.AccessoryInformation)
      ?.updateCharacteristic(Characteristic.Name, context.name)
      .updateCharacteristic(Characteristic.Manufacturer, 'Sennheiser')
      .updateCharacteristic(Characteristic.Model, cleanName(context.model ?? ''))
      .updateCharacteristic(Characteristic.SerialNumber, serialOf(context).slice(-MAX_SERIAL_LENGTH))
      .updateCharacteristic(Characteristic.FirmwareRevision, revisionOf(context.firmware));
  }

  private currentValueOf(characteristic: Characteristic): CharacteristicValue | null {
    return this.bindings.get(characteristic)?.(this.state) ?? null;
  }
}

/** HomeKit takes up to three numbers with dots between them. */
function revisionOf(firmware: string | null): string {
  return /\d{1,9}(\.\d{1,9}){0,2}/.exec(firmware ?? '')?.[0] ?? '0';
}
