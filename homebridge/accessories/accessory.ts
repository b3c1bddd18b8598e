import type {
  Characteristic,
  CharacteristicValue,
  HAP,
  Logging,
  PlatformAccessory,
  Service,
  WithUUID,
} from 'homebridge';
import { printable } from '../../src';
import type { Settings } from '../config';
import type { Context, DeviceContext } from '../context';
import { cleanName, isSameName, serialNumberOf } from '../names';

const NO_RESPONSE = -70402;
const MAX_SERIAL_LENGTH = 64;
/** Homebridge itself gathers events for much longer. */
const REFRESH_AFTER_MS = 3;
const MOST_FAILURES_LOGGED = 5;

type ServiceType = WithUUID<typeof Service>;

export type AccessoryAction = 'mute' | 'unmute' | 'identify';

export interface Commands {
  /** Acts on all that an accessory stands for, or on one channel or bay of it. Gives why that has failed, if it has. */
  act(uuid: string, action: AccessoryAction, position?: number): Promise<string[]>;
  stopIdentifying(serial: string, position: number): void;
}

export interface Dependencies {
  hap: HAP;
  log: Logging;
  settings: Settings;
  /** Nothing until Homebridge has finished launching. */
  commands(): Commands | undefined;
  /** Homebridge's cache of the accessories. `saveEventually` may take minutes. */
  cache: { saveSoon(): void; saveEventually(): void };
}

/** Whatever it shows. */
export type AnyAccessory = Accessory<unknown, Context>;

export function noResponse(hap: HAP): Error {
  return new hap.HapStatusError(NO_RESPONSE);
}

/** One accessory, which shows a view `V` of its device or its room. Reads come from memory, and each change is pushed. */
export class Accessory<V, C extends Context = DeviceContext> {
  /** Whether its device has been found to be offline; `undefined` until that is known. */
  isOffline: boolean | undefined;
  serialNumber = '';
  private source: () => V | undefined = () => undefined;
  private readonly bindings = new Map<Characteristic, (view: V | undefined) => CharacteristicValue | null>();
  /** Controllers may have assumed another value for these, and are to hear the next one even if it is the same. */
  private readonly toRepeat = new Set<Characteristic>();
  /** The services that are named after the accessory. */
  private readonly namers = new Map<Service, (context: C) => string>();
  private viewListener: ((view: V) => void) | undefined;
  private isRefreshDue = false;

  constructor(
    readonly platformAccessory: PlatformAccessory,
    readonly context: C,
    readonly dependencies: Dependencies,
  ) {
    this.describe(serialNumberOf(context));
  }

  /** Finds or adds a service. Its subtype keeps its id stable. `naming` tells it from the others: a suffix, or all of its name. */
  service(type: ServiceType, subtype: string, naming: string | ((context: C) => string) = ''): Service {
    const { Characteristic, Service } = this.dependencies.hap;
    const nameFor = typeof naming === 'string' ? ({ name }: C): string => cleanName(name, naming) : naming;
    let service = this.platformAccessory.getServiceById(type, subtype);
    if (!service) {
      const name = nameFor(this.context);
      service = this.platformAccessory.addService(new type(name, subtype));
      if (type !== Service.Battery) {
        service.addOptionalCharacteristic(Characteristic.ConfiguredName);
        service.setCharacteristic(Characteristic.ConfiguredName, name);
      }
    }
    if (service.testCharacteristic(Characteristic.ConfiguredName)) {
      service.getCharacteristic(Characteristic.ConfiguredName).onSet(() => this.dependencies.cache.saveSoon());
    }
    this.namers.set(service, nameFor);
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
    this.namers.delete(service);
    this.platformAccessory.removeService(service);
  }

  /** `read` gets no view while the device is away. It gives `null` when there is no true answer, which shows as "No Response". */
  bind(characteristic: Characteristic, read: (view: V | undefined) => CharacteristicValue | null): Characteristic {
    this.bindings.set(characteristic, read);
    // The accessory list shows the stored value, whatever a read would give.
    const remembered = read(this.source());
    if (remembered !== null) {
      characteristic.updateValue(remembered);
    }
    return characteristic.onGet(() => {
      const view = this.source();
      this.refreshIfDue();
      const value = read(view);
      if (value === null) {
        throw noResponse(this.dependencies.hap);
      }
      return value;
    });
  }

  /** Hears each view, before the characteristics are read for it. */
  onView(listener: (view: V) => void): void {
    this.viewListener = listener;
  }

  showFrom(source: () => V | undefined, isOffline: boolean | undefined): void {
    this.source = source;
    this.isOffline = isOffline;
    this.refreshSoon();
  }

  /** Pushes what has changed in a moment, so that a controller which waits for an answer gets that first. Reads do not wait. */
  refreshSoon(): void {
    if (!this.isRefreshDue) {
      this.isRefreshDue = true;
      setTimeout(() => this.refreshIfDue(), REFRESH_AFTER_MS).unref();
    }
  }

  repeat(characteristic: Characteristic): void {
    this.toRepeat.add(characteristic);
  }

  /** Does something to its room, its microphone or bay, or one position of its device. A failure is logged and reaches HomeKit as "No Response". */
  async act(action: AccessoryAction, position?: number): Promise<void> {
    const { log, hap } = this.dependencies;
    const acting = this.dependencies.commands()?.act(this.platformAccessory.UUID, action, position);
    const failures = (await acting) ?? ['Homebridge is still starting. Try again.'];
    if (failures.length > 0) {
      const reasons = [...new Set(failures)].slice(0, MOST_FAILURES_LOGGED).join(' ');
      log.warn('%s', printable(`Could not ${action} ${this.context.name}. ${reasons}`));
      throw noResponse(hap);
    }
  }

  /** Follows the names that a new context gives, except where the user has given a service a name of their own. */
  rename(next: C): void {
    for (const [service, nameFor] of this.namers) {
      this.renameService(service, nameFor(this.context), nameFor(next));
    }
    this.platformAccessory.displayName = next.name;
  }

  /** Also at every start, since Homebridge resets FirmwareRevision when it restores an accessory. */
  describe(serialNumber: string): void {
    const { Characteristic, Service } = this.dependencies.hap;
    const context: Context = this.context;
    const { model, firmware } = context.kind === 'room' ? { model: 'Room', firmware: null } : context;
    // What tells a room is at the start, and what tells a channel at the end.
    const shortened =
      context.kind === 'room' ? serialNumber.slice(0, MAX_SERIAL_LENGTH) : serialNumber.slice(-MAX_SERIAL_LENGTH);
    this.serialNumber = serialNumber;
    this.platformAccessory
      .getService(Service.AccessoryInformation)
      ?.updateCharacteristic(Characteristic.Name, context.name)
      .updateCharacteristic(Characteristic.Manufacturer, 'Sennheiser')
      .updateCharacteristic(Characteristic.Model, cleanName(model ?? ''))
      .updateCharacteristic(Characteristic.SerialNumber, shortened)
      .updateCharacteristic(Characteristic.FirmwareRevision, revisionOf(firmware));
  }

  private refreshIfDue(): void {
    if (!this.isRefreshDue) {
      return;
    }
    this.isRefreshDue = false;
    const view = this.source();
    if (view !== undefined) {
      this.viewListener?.(view);
    }
    for (const [characteristic, read] of this.bindings) {
      this.push(characteristic, read(view));
    }
  }

  private push(characteristic: Characteristic, value: CharacteristicValue | null): void {
    const { hap, cache } = this.dependencies;
    // A contact sensor notifies its owner of each event, and has to begin as it was after a restart.
    const isContact = characteristic.UUID === hap.Characteristic.ContactSensorState.UUID;
    if (value === null) {
      if (!isContact) {
        this.repeat(characteristic);
      }
      return;
    }
    const isToBeRepeated = this.toRepeat.delete(characteristic);
    if (isToBeRepeated) {
      characteristic.sendEventNotification(value);
    } else if (value !== characteristic.value) {
      characteristic.updateValue(value);
      if (isContact) {
        cache.saveSoon();
      }
    }
  }

  private renameService(service: Service, from: string, to: string): void {
    if (from === to) {
      return;
    }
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
}

/** HomeKit takes up to three numbers with dots between them. */
function revisionOf(firmware: string | null): string {
  return /\d{1,9}(\.\d{1,9}){0,2}/.exec(firmware ?? '')?.[0] ?? '0';
}
