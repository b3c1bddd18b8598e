import type { Logging } from 'homebridge';
import { type EntryStatus, positionOf, sameValue, type State } from '../src';
import type { Accessory } from './accessories/accessory';
import { fitIdentifySwitches } from './accessories/identify';
import type { Bridge } from './bridge';
import type { Settings } from './config';
import type { Context } from './context';
import { type Details, detailsOf, hasDetails, originOf } from './details';
import { type Place, placesOf, serialOf } from './names';
import { isExcluded, isInRooms } from './removal';
import { Takeover } from './takeover';
import type { VenueEntries } from './venue-entries';

/** On a bridge that is nearly full, microphones come first. */
const MOST_IMPORTANT_FIRST: State['kind'][] = ['microphone', 'bay', 'device'];

/** Turns a venue's states into accessories: adds them, and keeps them current. */
export class AccessorySync {
  /** Until the first search is over, it is not known how many microphones need a place, or whether a unit is really gone. */
  private isSettled = false;
  /** By `serialOf`. */
  private readonly latestStates = new Map<string, State>();
  private readonly takeover: Takeover;

  constructor(
    private readonly entries: VenueEntries,
    private readonly bridge: Bridge,
    private readonly settings: Settings,
    log: Logging,
  ) {
    this.takeover = new Takeover(entries, bridge, settings, log);
  }

  /** The first search is over. */
  settle(): void {
    this.isSettled = true;
    const states = [...this.latestStates.values()];
    for (const kind of MOST_IMPORTANT_FIRST) {
      for (const state of states.filter((each) => each.kind === kind)) {
        this.show(state);
      }
    }
  }

  show(state: State): void {
    const { serial } = state;
    if (serial === null) {
      return;
    }
    const device = this.entries.primaryOf(serial, positionOf(state));
    const isOutdated = device !== undefined && state.online !== (device.status === 'online');
    if (isOutdated) {
      return;
    }
    const place: Place = { serial, kind: state.kind === 'device' ? 'identify' : state.kind, number: positionOf(state) };
    const before = this.latestStates.get(serialOf(place));
    this.latestStates.set(serialOf(place), state);

    if (!state.online || !device) {
      for (const accessory of this.accessoriesOf(serial, device)) {
        showOn(accessory, undefined, device);
      }
      return;
    }
    // A change of the mute alone needs no review of the accessory, which keeps a mute quick.
    const unchanged = before && differOnlyInMute(before, state) ? this.bridge.find(place) : undefined;
    if (unchanged) {
      showOn(unchanged, state, device);
    } else {
      this.reviewAndShow(device, place, state);
    }
  }

  /** A unit may leave or be found offline without a state of its own, as when another takes its entry. */
  showOutages(): void {
    for (const accessory of this.bridge.all) {
      const device = this.entries.primaryOf(accessory.context.serial, accessory.context.number);
      if (device && device.status !== 'online') {
        showOn(accessory, undefined, device);
      }
    }
  }

  private accessoriesOf(serial: string, device: EntryStatus | undefined): Accessory[] {
    const all = this.bridge.of(serial);
    const isOwn = ({ context }: Accessory): boolean =>
      this.entries.primaryOf(serial, context.number)?.id === device?.id;
    return device?.isShared ? all.filter(isOwn) : all;
  }

  private reviewAndShow(device: EntryStatus, place: Place, state: State): void {
    const isDecided = this.takeover.review(device, place.serial, { isSettled: this.isSettled });
    if (!isDecided || isExcluded(place, this.settings)) {
      return;
    }
    const accessory = this.accessoryFor(device, place);
    if (accessory) {
      showOn(accessory, state, device);
    }

    // The identify switches are named after the microphones.
    if (place.kind === 'identify' || !this.isSettled) {
      return;
    }
    const stateOfDevice = this.latestStates.get(serialOf({ ...place, kind: 'identify' }));
    if (stateOfDevice) {
      this.show(stateOfDevice);
    }
  }

  /** Gives the accessory of a place, new or brought up to date, if it is to have one. */
  private accessoryFor(device: EntryStatus, place: Place): Accessory | undefined {
    const { bridge, settings } = this;
    const existing = bridge.find(place);
    if (this.entries.isClaimedByBadRow(device, place.number)) {
      return existing;
    }
    // The accessories of a unit stay with their entry. Where rooms share it, they go with their channels.
    const formerOrigin = device.isShared ? undefined : bridge.of(place.serial)[0]?.context.origin;
    const origin = originOf(this.entries.configEntryOf(device), place.serial, formerOrigin, settings);
    const details = detailsOf(
      device,
      place,
      origin,
      settings,
      place.kind === 'identify' ? this.entries.positionsElsewhere(place.serial) : [],
    );
    if (!details) {
      return undefined;
    }
    const features = { hasBattery: device.catalog?.has('battery') === true, hasMute: !device.lacksMute };
    if (existing) {
      return this.update(existing, details, features);
    }
    if (!this.isWanted(device, place, details)) {
      return undefined;
    }
    const context: Context = { version: 2, ...place, ...details, ...features, battery: null, low: false };
    return bridge.add(context, this.placesToKeepFree(place));
  }

  private update(existing: Accessory, details: Details, features: Pick<Context, 'hasBattery' | 'hasMute'>): Accessory {
    const { context } = existing;
    const { hasBattery } = features;
    // A switch that is in somebody's scenes stays, even if it cannot work.
    const hasMute = features.hasMute || context.hasMute;
    const needsOtherServices = hasBattery !== context.hasBattery || hasMute !== context.hasMute;
    const accessory = needsOtherServices ? this.bridge.rebuild(existing, { hasBattery, hasMute }) : existing;
    if (hasDetails(context, details)) {
      return accessory;
    }

    const formerSwitches = context.switches;
    accessory.rename(details.name);
    Object.assign(context, details);
    if (context.kind === 'identify') {
      fitIdentifySwitches(accessory, formerSwitches);
    }
    accessory.describe();
    this.bridge.saveSoon();
    return accessory;
  }

  private isWanted(device: EntryStatus, { kind, serial }: Place, { switches = {} }: Details): boolean {
    if (!isInRooms(device.room, this.settings.rooms)) {
      return false;
    }
    if (kind !== 'microphone' && !this.isSettled) {
      return false;
    }
    if (device.origin === 'found' && this.mayBeReplacement(serial)) {
      return false;
    }
    if (kind !== 'identify') {
      return true;
    }

    const hasAnythingToIdentify = Object.keys(switches).length > 0 && this.bridge.of(serial).length > 0;
    const presentLayout = this.bridge.hasGroupedIdentify(serial) ? 'grouped' : 'separate';
    return hasAnythingToIdentify && (this.settings.identifySwitches ?? presentLayout) === 'separate';
  }

  /** A unit that has turned up in place of a listed one is to get that one's accessories, once the settings say so. */
  private mayBeReplacement(serial: string): boolean {
    if (!this.isSettled && this.settings.entries.some((entry) => entry.serial !== undefined)) {
      return true;
    }
    return this.entries.venue
      .entries()
      .some(({ origin, otherSerial }) => origin === 'listed' && otherSerial === serial);
  }

  /** How many accessories that matter more than this one are still to come. */
  private placesToKeepFree({ kind }: Place): number {
    if (kind === 'microphone') {
      return 0;
    }
    const { bridge, settings } = this;
    const devices = this.entries.venue
      .entries()
      .filter(({ isPrimary, room }) => isPrimary && isInRooms(room, settings.rooms));
    const places = devices.flatMap(({ serial = '', catalog, positions }) =>
      placesOf(serial, catalog).filter(({ number }) => positions.includes(number)),
    );
    return places.filter((place) => place.kind !== kind && !bridge.find(place) && !isExcluded(place, settings)).length;
  }
}

function showOn(accessory: Accessory, state: State | undefined, device: EntryStatus | undefined): void {
  accessory.isOffline = device === undefined || device.status === 'offline';
  accessory.show(state);
}

function differOnlyInMute(before: State, after: State): boolean {
  if (before.kind !== 'microphone' || after.kind !== 'microphone' || before.muted === after.muted) {
    return false;
  }
  return sameValue({ ...before, muted: after.muted, live: after.live }, { ...after });
}
