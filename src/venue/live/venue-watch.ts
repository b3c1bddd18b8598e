import { shield } from '../../device/shield';
import type { WornPacks } from '../attention/wear-alarm';
import type { Member } from '../roster/member';
import type { Selection } from '../scope/selection';
import { copyState } from '../state';
import type { VenueEvent } from '../types';
import { DeviceWatch, type WatchContext } from './device-watch';
import type { Docks } from './docks';
import type { SentAlarms } from './sent-alarms';
import { Speakers } from './speaker-detector';
import type { WatchSettings } from './watch-options';

/** One `venue.watch`. It keeps a `DeviceWatch` for each device while that is in the scope, and hands their events on. */
export class VenueWatch implements WatchContext {
  readonly wornPacks: WornPacks;
  readonly speakers = new Speakers((state) => this.emit({ event: 'speaker', state, initial: false }));
  private readonly deviceWatches = new Map<Member, DeviceWatch>();
  /** The members that have changed since the last review. */
  private readonly changed = new Set<Member>();
  private readonly stopWatchingDocks: () => void;
  private readonly stopListeningToRoster: () => void;
  isStopped = false;

  constructor(
    readonly selection: Selection,
    readonly docks: Docks,
    readonly settings: WatchSettings,
    readonly sentAlarms: SentAlarms | undefined,
    private readonly listener: (event: VenueEvent) => unknown,
  ) {
    const { roster } = selection;
    this.wornPacks = sentAlarms?.wornPacks ?? new Map();
    this.stopWatchingDocks = docks.watch(settings.onlyNeededChargers ? selection : undefined);
    this.stopListeningToRoster = roster.onChange((member) => member && this.reviewSoon(member));
    for (const member of roster.members) {
      this.reviewSoon(member);
    }
  }

  stop(): void {
    if (this.isStopped) {
      return;
    }
    this.isStopped = true;
    this.stopListeningToRoster();
    for (const watch of this.deviceWatches.values()) {
      watch.stop();
    }
    this.stopWatchingDocks();
    this.sentAlarms?.close();
  }

  isWatching(member: Member): boolean {
    return this.deviceWatches.has(member);
  }

  awaitsReview(member: Member): boolean {
    return this.changed.has(member);
  }

  emit({ event, state, initial }: VenueEvent): void {
    if (this.isStopped || !this.settings.events.includes(event)) {
      return;
    }
    shield(this.listener, { event, state: copyState(state), initial });
  }

  /** A moment after the changes, when it is clear which entry is primary. */
  private reviewSoon(member: Member): void {
    if (this.changed.size === 0) {
      queueMicrotask(() => this.review());
    }
    this.changed.add(member);
  }

  /** Any event may make the listener stop the watch. */
  private review(): void {
    const members = [...this.changed];
    this.changed.clear();
    const successors: Member[] = [];
    for (const member of members) {
      const stays = this.selection.includes(member) && this.deviceWatches.get(member)?.fits(member);
      if (this.isStopped || stays) {
        continue;
      }
      const successor = this.release(member);
      if (successor) {
        successors.push(successor);
      }
    }
    for (const member of [...members, ...successors]) {
      if (!this.isStopped && this.selection.includes(member)) {
        this.watch(member);
      }
    }
  }

  /**
   * Ends the watch of a member that has left the scope, or has other channels now.
   * If another entry leads to the same unit, that one gets the watch and is returned.
   */
  private release(member: Member): Member | undefined {
    const watch = this.deviceWatches.get(member);
    if (!watch) {
      return undefined;
    }
    const twins = member.serial === undefined ? [] : this.selection.roster.index.withSerial(member.serial);
    const successor = twins.find((twin) => this.selection.includes(twin) && !this.isWatching(twin) && watch.fits(twin));
    this.deviceWatches.delete(member);
    if (successor) {
      this.deviceWatches.set(successor, watch);
    } else {
      watch.reportRemoval();
    }
    return successor;
  }

  private watch(member: Member): void {
    const watch = this.deviceWatches.get(member) ?? new DeviceWatch(this, member);
    this.deviceWatches.set(member, watch);
    watch.listenTo(member);
  }
}
