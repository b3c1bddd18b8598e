import type { Logging } from 'homebridge';
import { type Member, positionOf, printable, sameValue, type SscVenue, type State } from '../src';
import type { Accessory } from './accessories/accessory';
import { fitIdentifySwitches } from './accessories/identify';
import type { Bridge } from './bridge';
import type { ConfigEntry, Settings } from './config';
import type { ConfigOrigin, Context } from './context';
import { accessoryName, cleanName, type Place, serialOf } from './names';
import { isExcluded, isInRooms, predecessorOf } from './removal';

const URGENCY = ['microphone', 'bay', 'device'];

type Facts = Pick<
  Context,
  'name' | 'model' | 'firmware' | 'host' | 'port' | 'origin' | 'deviceName' | 'room' | 'switches'
>;

/** Then the accessory needs no review, which keeps a mute quick. */
function isOnlyMute(before: State, after: State): boolean {
  if (before.kind !== 'microphone' || after.kind !== 'microphone' || before.muted === after.muted) {
    return false;
  }
  return after.online && sameValue({ ...before, muted: after.muted, live: after.live }, { ...after });
}

/** Turns a venue's states into accessories: adds them, hands them to a replacement, and keeps them current. */
export class AccessorySync {
  /** Until the first search is over, it is not known how many microphones need a place, or whether a unit is really gone. */
  private settled = false;
  private readonly latest = new Map<string, State>();

  constructor(
    private readonly venue: SscVenue,
    private readonly bridge: Bridge,
    private readonly settings: Settings,
    private readonly log: Logging,
  ) {}

  settle(): void {
    this.settled = true;
    for (const state of [...this.latest.values()].sort((a, b) => URGENCY.indexOf(a.kind) - URGENCY.indexOf(b.kind))) {
      this.show(state);
    }
  }

  /** The member that speaks for a serial. */
  memberOf(serial: string): Member | undefined {
    return this.venue.roster
      .withSerial(serial)
      .find((member) => this.venue.roster.counts(member) && !this.venue.roster.conflictOf(member));
  }

  entryOf({ id }: Member): ConfigEntry | undefined {
    return id === undefined ? undefined : this.settings.entries[Number(id)];
  }

  show(state: State): void {
    const member = state.serial === null ? undefined : this.memberOf(state.serial);
    if (state.serial === null || (member && state.online !== (member.status === 'online'))) {
      return;
    }
    const place: Place = {
      serial: state.serial,
      kind: state.kind === 'device' ? 'identify' : state.kind,
      number: positionOf(state),
    };
    const before = this.latest.get(serialOf(place));
    this.latest.set(serialOf(place), state);
    const known = member && before && isOnlyMute(before, state) && this.bridge.find(place);
    if (known) {
      return this.present(known, state, member);
    }
    if (!state.online || !member) {
      for (const accessory of this.bridge.of(state.serial)) {
        this.present(accessory, undefined, member);
      }
      return;
    }
    if (!this.takeOver(member, place.serial) || isExcluded(place, this.settings)) {
      return;
    }
    const facts = this.factsOf(member, place);
    const accessory = facts && this.fit(member, place, facts);
    if (accessory) {
      this.present(accessory, state, member);
    }
    // The identify switches are named after the microphones.
    const device = state.kind === 'device' ? undefined : this.latest.get(serialOf({ ...place, kind: 'identify' }));
    if (device && this.settled) {
      this.show(device);
    }
  }

  /** A unit may leave or be found offline without a state of its own, as when another takes its entry. */
  reviewOutages(): void {
    for (const accessory of this.bridge.all) {
      const member = this.memberOf(accessory.context.serial);
      if (member && member.status !== 'online') {
        this.present(accessory, undefined, member);
      }
    }
  }

  private present(accessory: Accessory, state: State | undefined, member: Member | undefined): void {
    accessory.offline = (member?.status ?? 'offline') === 'offline';
    accessory.show(state);
  }

  /** Gives the accessory of a place, new or brought up to date, if it is to have one. */
  private fit(member: Member, place: Place, facts: Facts): Accessory | undefined {
    const { bridge } = this;
    const has = { hasBattery: member.catalog?.has('battery') === true, hasMute: !member.lacksMute };
    let accessory = bridge.find(place);
    if (!accessory) {
      return this.wants(member, place, facts)
        ? bridge.add({ version: 2, ...place, ...facts, ...has, battery: null, low: false }, this.reservedFor(place))
        : undefined;
    }
    const { context } = accessory;
    // A switch that is in somebody's scenes stays, even if it cannot work.
    if (has.hasBattery !== context.hasBattery || (has.hasMute && !context.hasMute)) {
      accessory = bridge.rebuild(accessory, { hasBattery: has.hasBattery, hasMute: has.hasMute || context.hasMute });
    }
    if (Object.entries(facts).every(([key, value]) => sameValue(context[key as keyof Facts], value))) {
      return accessory;
    }
    const before = context.switches;
    accessory.rename(facts.name);
    Object.assign(context, facts);
    if (place.kind === 'identify') {
      fitIdentifySwitches(accessory, before);
    }
    accessory.describe();
    bridge.save();
    return accessory;
  }

  private wants(member: Member, { kind, serial }: Place, { switches = {} }: Facts): boolean {
    const { settings, venue } = this;
    if (!isInRooms(member.room, settings.rooms) || (kind !== 'microphone' && !this.settled)) {
      return false;
    }
    // A unit that has turned up in place of a listed one may be its replacement, and is then to get that one's accessories.
    if (
      member.origin === 'found' &&
      [...venue.roster.members].some((other) => other.origin === 'listed' && other.device.otherSerial === serial)
    ) {
      return false;
    }
    if (member.origin === 'found' && !this.settled && settings.entries.some((entry) => entry.serial !== undefined)) {
      return false;
    }
    return (
      kind !== 'identify' ||
      (Object.keys(switches).length > 0 &&
        this.bridge.of(serial).length > 0 &&
        (settings.identifySwitches ?? (this.bridge.isGrouped(serial) ? 'grouped' : 'separate')) === 'separate')
    );
  }

  /** How many places to keep free for what matters more. */
  private reservedFor({ kind }: Place): number {
    if (kind === 'microphone') {
      return 0;
    }
    const { roster } = this.venue;
    return [...roster.members]
      .filter((member) => roster.counts(member) && isInRooms(member.room, this.settings.rooms))
      .flatMap(
        ({ serial = '', catalog }) =>
          catalog?.positions.map((number): Place => ({ serial, kind: catalog.bays ? 'bay' : 'microphone', number })) ??
          [],
      )
      .filter((place) => place.kind !== kind && !this.bridge.find(place) && !isExcluded(place, this.settings)).length;
  }

  /** Hands a replaced unit's accessories to this one. Gives false while that cannot be decided yet. */
  private takeOver(member: Member, serial: string): boolean {
    const entry = this.entryOf(member);
    if (!entry || (entry.replaces === undefined && (entry.serial === undefined || this.bridge.of(serial).length > 0))) {
      return true;
    }
    const former = predecessorOf(
      entry,
      serial,
      this.bridge.all.map(({ context }) => context),
      this.settings,
    );
    if (former === undefined) {
      return true;
    }
    if (entry.replaces === undefined && !this.settled) {
      return false;
    }
    if (entry.replaces === undefined && this.memberOf(former)?.status === 'online') {
      return true;
    }
    const { catalog } = member;
    const fits = ({ context: { kind, number } }: Accessory): boolean =>
      kind === 'identify' ||
      (kind === (catalog?.bays ? 'bay' : 'microphone') && catalog?.positions.includes(number) === true);
    const inherited = this.bridge.of(former).filter(fits);
    if (inherited.every(({ context }) => context.kind === 'identify')) {
      return true;
    }
    for (const accessory of inherited) {
      const twin = this.bridge.find({ ...accessory.context, serial });
      if (twin) {
        this.bridge.remove(twin, `the accessory of ${printable(former)} takes its place`);
      }
      this.bridge.rebuild(accessory, { serial, replaced: former, battery: null, low: false });
    }
    this.log.info(
      '%s',
      printable(
        `${member.device.description}, serial ${serial}, takes over the accessories of ${former}, with their rooms and scenes.`,
      ),
    );
    if (this.bridge.of(former).length === 0) {
      for (const kept of this.venue.roster.withSerial(former)) {
        if (kept.origin === 'kept') {
          void this.venue.roster.remove(kept);
        }
      }
    }
    return true;
  }

  /** What is worth remembering of a device that answers. */
  private factsOf(member: Member, place: Place): Facts | undefined {
    const { identity, catalog, device, room } = member;
    const { answersAt: location } = device;
    if (!identity || !catalog || !location) {
      return undefined;
    }
    const { name, model, version, channels } = identity.info;
    const known = this.bridge.of(place.serial)[0]?.context;
    const origin = this.originOf(member, place.serial, known?.origin);
    const label = origin?.name ?? name ?? model ?? '';
    const nameOf = (of: Place): string => accessoryName(label, of, member.nameOf(of.number) ?? null, channels);
    const facts: Facts = { name: nameOf(place), model, firmware: version, ...location, origin, deviceName: name };
    if (room !== undefined && isInRooms(room, this.settings.rooms)) {
      facts.room = room;
    }
    if (place.kind !== 'identify') {
      return facts;
    }
    const places = catalog.positions
      .map((number): Place => ({ serial: place.serial, kind: catalog.bays ? 'bay' : 'microphone', number }))
      .filter((each) => !isExcluded(each, this.settings));
    return {
      ...facts,
      switches: Object.fromEntries(places.map((each) => [each.number, cleanName(nameOf(each), 'Identify')])),
    };
  }

  /** An entry that stands as it did keeps its device, also when addresses have been shuffled, so that names stay put. */
  private originOf(member: Member, serial: string, before: ConfigOrigin | undefined): ConfigOrigin {
    const entry = this.entryOf(member);
    const stands = this.settings.entries.some(
      ({ key, name, serial: named }) => key === before?.key && name === before.name && (named ?? serial) === serial,
    );
    return entry && !stands ? { key: entry.key, name: entry.name } : (before ?? null);
  }
}
