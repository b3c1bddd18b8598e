import { Catalog } from '../../catalog/catalog';
import { LOCATION } from '../../catalog/common';
import { FAMILIES, productOf, UNKNOWN_FAMILY } from '../../catalog/products';
import type { Status } from '../../connection/info';
import { CALL_MS, nextBeat, nextPhase, now, Timer } from '../../connection/timing';
import { Blinker } from '../../device/blinker';
import type { CallOverrides } from '../../device/call';
import { SscDevice } from '../../device/device';
import type { DeviceOwner } from '../../device/session';
import { meansNoSuchAddress } from '../../protocol/codes';
import { formatEndpoint } from '../../protocol/endpoint';
import { revise, type SscError, withAdvice } from '../../protocol/error';
import type { Value } from '../../protocol/value';
import { Feed } from '../live/feed';
import { type Interest, Readings } from '../live/readings';
import type { ParsedScope, Subject } from '../scope/parsed-scope';
import type { CommonState } from '../state';
import type { Entry } from './entry';
import type { RememberedDevice } from './memory';

const LOCATION_EVERY_MS = 15_000;

/** `listed` by somebody, `found` on the network, or `kept` because a host has something that stands for it. */
export type EntryOrigin = 'listed' | 'found' | 'kept';

export interface Surroundings {
  discoverVia: string | undefined;
  keeper(member: Member): Pick<DeviceOwner, 'mayFollow' | 'broadcasts'>;
  opened(member: Member): Pick<DeviceOwner, 'changed' | 'warned'>;
  changed(member: Member): void;
  lacksMute(member: Member, address: string): void;
}

/** One device of a venue: its entry, what is remembered of it, and the device itself, which connects for its first user. */
export class Member implements Subject {
  readonly feed = new Feed(this);
  /** The names of its microphones and the ids of their transmitters, as last read. They stay true while it is away. */
  names: (string | null | undefined)[];
  transmitters: (string | null | undefined)[] = [];
  /** Its firmware has no address for the mute. */
  lacksMute = false;
  /** One of its microphones has been seen without a link, so what the chargers say may change its state. */
  hasUnlinked = false;
  private opened: { device: SscDevice; blinker: Blinker } | undefined;
  private locating: Promise<unknown> | undefined;
  private readonly alarm = new Timer(() => this.locate());
  private readonly phase = nextPhase();
  private lastSerial: string | null | undefined;

  constructor(
    readonly entry: Entry,
    readonly origin: EntryOrigin,
    readonly id: string | undefined,
    public remembered: RememberedDevice | undefined,
    private readonly around: Surroundings,
  ) {
    this.names = [...(remembered?.names ?? [])];
    this.lastSerial = this.serial;
  }

  get isOpen(): boolean {
    return this.opened !== undefined;
  }

  get device(): SscDevice {
    return this.open().device;
  }

  get blinker(): Blinker {
    return this.open().blinker;
  }

  get status(): Status {
    return this.opened?.device.status ?? 'connecting';
  }

  get identity(): SscDevice['identity'] {
    return this.opened?.device.identity;
  }

  get serial(): string | undefined {
    return this.entry.serial ?? (this.identity ? this.identity.info.serial : this.remembered?.serial) ?? undefined;
  }

  /** The user's name for it, else its own. */
  get name(): string | undefined {
    return this.entry.name ?? (this.identity ? this.device.label : (this.remembered?.name ?? undefined));
  }

  get label(): string {
    return this.name ?? formatEndpoint(this.entry);
  }

  /** `undefined` if it could be in any. */
  get room(): string | null | undefined {
    const location = this.identity?.location;
    return this.entry.room ?? (location === undefined ? this.remembered?.location : location);
  }

  get model(): string | null {
    return (this.identity?.info ?? this.remembered)?.model ?? null;
  }

  /** Nothing if it has never said what it is. */
  get catalog(): Catalog | undefined {
    if (this.identity || !this.remembered?.family) {
      return this.identity?.catalog;
    }
    const { product, family, channels = 0, bays = 0 } = this.remembered;
    return Catalog.of(
      productOf(product) ?? { family: FAMILIES.find(({ name }) => name === family) ?? UNKNOWN_FAMILY, channels, bays },
    );
  }

  get common(): CommonState {
    return {
      serial: this.serial ?? null,
      device: this.label,
      room: this.room ?? null,
      online: this.status === 'online',
    };
  }

  nameOf(channel: number): string | null | undefined {
    return this.catalog?.has('name')
      ? this.names[channel - 1]
      : ((this.identity?.info ?? this.remembered)?.name ?? null);
  }

  /** Whether a channel or bay is in the scope; `undefined` while that depends on a name that is not known. */
  hasInScope(position: number, selector: ParsedScope): boolean | undefined {
    return selector.coversPosition(this.catalog?.bays ? 'bay' : 'channel', position, this.nameOf(position));
  }

  open(): { device: SscDevice; blinker: Blinker } {
    if (this.opened) {
      return this.opened;
    }
    const { entry, remembered, around } = this;
    const device = new SscDevice(
      { ...entry, mac: entry.mac ?? remembered?.mac, discoverVia: around.discoverVia },
      {
        ...around.keeper(this),
        formerName: remembered?.name,
        changed: () => {
          this.changed();
          log.changed();
        },
        warned: (warning) => log.warned(warning),
      },
    );
    this.opened = { device, blinker: new Blinker(device) };
    const log = around.opened(this);
    return this.opened;
  }

  /** Waits until it has said what it is and where it stands. Never rejects. */
  async greet(errand: CallOverrides, needsRoom: boolean): Promise<void> {
    const answered = await this.device.whenIdentified({ deadline: errand.deadline }).then(Boolean, () => false);
    if (!answered || !needsRoom || this.entry.room !== undefined || this.identity?.location !== undefined) {
      return;
    }
    await this.device.read(LOCATION, { deadline: Math.max(errand.deadline ?? 0, now() + 1) }).catch(() => {});
  }

  /** Reads whatever `values` lacks. What cannot be read is left out, and `error` says why. */
  async read(
    interest: Interest,
    errand: CallOverrides,
    values = new Map<string, Value>(),
  ): Promise<{ values: Map<string, Value>; error?: SscError }> {
    const result: { values: Map<string, Value>; error?: SscError } = { values };
    const readings = new Readings(this.catalog as Catalog, result.values);
    const read = (address: string): Promise<unknown> =>
      this.device.read(address, errand).then(
        (value) => result.values.set(address, value),
        (error: SscError) =>
          meansNoSuchAddress(error.code) ? result.values.set(address, null) : (result.error ??= error),
      );
    const first = readings.addresses(interest);
    await Promise.all(first.filter((address) => !values.has(address)).map(read));
    await Promise.all(
      readings
        .addresses(interest)
        .filter((address) => !first.includes(address))
        .map(read),
    );
    this.learn(readings);
    return result;
  }

  /** Keeps what outlasts an outage. */
  learn(readings: Readings): void {
    let news = false;
    for (let channel = 1; channel <= readings.catalog.channels; channel++) {
      for (const [role, known] of [
        ['name', this.names],
        ['transmitter', this.transmitters],
      ] as const) {
        const fact = readings.fact(role, channel);
        if (fact === undefined || fact === known[channel - 1]) {
          continue;
        }
        known[channel - 1] = fact;
        news = true;
      }
    }
    if (news) {
      this.around.changed(this);
    }
  }

  missesMute(address: string): void {
    if (!this.lacksMute) {
      this.around.lacksMute(this, address);
    }
    this.lacksMute = true;
  }

  /** Says which device and room an error is about. */
  withDevice(cause: unknown, advice = ''): SscError {
    const explained = this.device.explain(cause);
    const { address } = explained;
    const { device, serial, room } = this.common;
    return revise(
      advice ? withAdvice(explained, advice) : explained,
      {},
      { device, serial, room, ...(address && { address }) },
    );
  }

  toRemember(): RememberedDevice | undefined {
    const { identity, origin, entry } = this;
    if (!identity) {
      return this.remembered;
    }
    const { serial, product, model, name, channels, bays } = identity.info;
    const { host, port } = origin === 'listed' ? entry : (this.device.answersAt ?? this.remembered ?? entry);
    const location = identity.location === undefined ? (this.remembered?.location ?? null) : identity.location;
    const names = Array.from(this.names, (each) => each ?? null);
    const family = identity.catalog.family.name;
    return {
      found: origin === 'found',
      host,
      port,
      serial,
      product,
      model,
      name,
      location,
      mac: identity.macs[0] ?? null,
      family,
      channels,
      bays,
      names,
    };
  }

  async close(): Promise<void> {
    this.alarm.set(Infinity);
    this.feed.close();
    // Only a device that blinks is waited for, so that any other lets go of its socket at once.
    if (this.opened?.blinker.isBusy) {
      await this.opened.blinker.stopAll();
    }
    await this.opened?.device.disconnect();
  }

  private changed(): void {
    if (this.lastSerial !== undefined && this.lastSerial !== this.serial) {
      // Another unit has taken the address, and nothing that is known of the old one holds for it.
      [this.names, this.transmitters, this.remembered, this.lacksMute] = [[], [], undefined, false];
    }
    this.lastSerial = this.serial;
    if (this.status !== 'online') {
      this.alarm.set(Infinity);
    } else if (this.alarm.moment === Infinity) {
      this.locate();
    }
    this.around.changed(this);
    this.feed.deviceChanged();
  }

  /** By polling, since a subscription would take one of the device's few slots from a venue that watches nothing. */
  private locate(): void {
    if (this.entry.room !== undefined || this.device.closed) {
      return;
    }
    this.alarm.set(
      nextBeat(now() + CALL_MS, this.identity?.location === undefined ? CALL_MS : LOCATION_EVERY_MS, this.phase),
    );
    this.locating ??= this.device
      .read(LOCATION)
      .catch(() => {})
      .finally(() => (this.locating = undefined));
  }
}
