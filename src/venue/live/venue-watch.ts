import { shield } from '../../device/shield';
import { invalid } from '../../protocol/error';
import { fold, quote } from '../../protocol/text';
import type { Member } from '../roster/member';
import type { Roster } from '../roster/roster';
import type { ParsedScope } from '../scope/parsed-scope';
import {
  copyState,
  type EventName,
  EVENTS,
  type MicrophoneState,
  type State,
  THRESHOLD_RANGES,
  type Thresholds,
  THRESHOLDS,
  USUAL_EVENTS,
} from '../state';
import type { VenueEvent, WatchOptions } from '../types';
import { WornPacks } from './alarms';
import type { Docks } from './docks';
import { type Details, EventDetector } from './event-detector';
import type { Readings } from './readings';
import { SpeakerDetector } from './speaker-detector';
import { deviceState, positionState } from './states';

export interface HostWatchOptions extends WatchOptions {
  /** Leaves `rf` out of `state` events, which spares the device a meter. */
  withoutRf?: boolean;
  /** Whether a microphone's battery was low when the host last ran. */
  wasLow?: (serial: string | null, channel: number) => boolean;
}

/** What is heard of one unit. It passes from entry to entry if the unit is listed twice. */
interface Following {
  member: Member;
  serial: string | undefined;
  stop: () => void;
  interest: string;
  trackers: Map<number, EventDetector>;
  /** The charger that each microphone was last seen in. */
  chargers: Map<number, { charger: Member; bay: number }>;
}

/** One watch of a venue: follows the devices in its scope as they come and go, and turns their readings into events. */
export class VenueWatch {
  private readonly events: readonly EventName[];
  private readonly thresholds = { ...THRESHOLDS };
  private readonly followed = new Map<Member, Following>();
  private readonly changed = new Set<Member>();
  private readonly packs = new WornPacks();
  private readonly floors = new Map<string, SpeakerDetector>();
  private readonly seats = new Map<EventDetector, string>();
  private readonly releaseDocks: () => void;
  private stopped = false;

  constructor(
    private readonly roster: Roster,
    private readonly docks: Docks,
    private readonly selector: ParsedScope,
    private readonly options: HostWatchOptions,
    private readonly listener: (event: VenueEvent) => unknown,
  ) {
    const events = [options.events ?? []].flat();
    for (const event of events) {
      if (!EVENTS.includes(event)) {
        throw invalid(`${quote(event)} is not an event.`, `Choose from ${EVENTS.join(', ')}.`);
      }
    }
    this.events = events.length > 0 ? events : USUAL_EVENTS;
    for (const [name, [min, max]] of Object.entries(THRESHOLD_RANGES) as [keyof Thresholds, [number, number]][]) {
      const value = options[name] ?? THRESHOLDS[name];
      if (typeof value !== 'number' || !(value >= min && value <= max)) {
        throw invalid(`${name} is ${quote(value)}.`, `Give a number from ${min} to ${max}.`);
      }
      this.thresholds[name] = value;
    }
    this.releaseDocks = docks.use();
    roster.on('changed', this.notice);
    for (const member of roster.members) {
      this.notice(member);
    }
  }

  stop(): void {
    if (this.stopped) {
      return;
    }
    this.stopped = true;
    this.roster.off('changed', this.notice);
    for (const following of this.followed.values()) {
      this.leave(following);
    }
    this.releaseDocks();
  }

  private wants(...events: EventName[]): boolean {
    return events.some((event) => this.events.includes(event));
  }

  private readonly notice = (member: Member | undefined): void => {
    if (this.changed.size === 0) {
      queueMicrotask(() => this.review());
    }
    if (member) {
      this.changed.add(member);
    }
  };

  /** A moment after the changes, when it is clear which entry speaks for a unit. */
  private review(): void {
    const members = [...this.changed];
    this.changed.clear();
    const isHeard = (member: Member): boolean =>
      (this.selector.ids.length > 0 ? this.roster.members.has(member) : this.roster.counts(member)) &&
      this.selector.covers(member) === true;
    for (const member of members) {
      const following = this.followed.get(member);
      if (this.stopped || !following || isHeard(member)) {
        continue;
      }
      const heir =
        member.serial === undefined
          ? undefined
          : this.roster.withSerial(member.serial).find((other) => isHeard(other) && !this.followed.has(other));
      this.followed.delete(member);
      if (heir) {
        this.followed.set(heir, Object.assign(following, { member: heir, interest: '' }));
      } else {
        this.leave(following, true);
      }
      if (heir) {
        members.push(heir);
      }
    }
    for (const member of members) {
      if (!this.stopped && isHeard(member)) {
        this.follow(member);
      }
    }
  }

  private follow(member: Member): void {
    const following = this.followed.get(member) ?? {
      member,
      serial: member.serial,
      stop: () => {},
      interest: '',
      trackers: new Map(),
      chargers: new Map(),
    };
    this.followed.set(member, following);
    const positions = member.catalog?.positions.filter((n) => member.hasInScope(n, this.selector) !== false);
    // Names change, so a scope by name has to hear them all.
    const interest = {
      positions: this.selector.needsNames ? undefined : positions,
      rf: this.wants('rf-poor', 'rf-ok') || (this.wants('state') && !this.options.withoutRf),
      level: this.wants('speaking', 'silent', 'speaker'),
    };
    const key = JSON.stringify(interest);
    if (key === following.interest) {
      return member.feed.refresh();
    }
    const stopFormer = following.stop;
    following.interest = key;
    following.stop = member.feed.observe(interest, (readings) => this.see(following, readings));
    stopFormer();
  }

  private see(following: Following, readings: Readings | undefined): void {
    const { member, trackers } = following;
    if (this.changed.has(member) || this.followed.get(member) !== following) {
      return;
    }
    if (following.serial !== undefined && following.serial !== member.serial) {
      this.forget(following, (position) => position > 0, true);
    }
    following.serial = member.serial;
    const positions = member.catalog?.positions.filter((n) => member.hasInScope(n, this.selector)) ?? [];
    // A tally light has to hear that nothing is known, even of a receiver that has never said which channels it has.
    const guessed =
      member.catalog || !this.wants('live')
        ? []
        : [1, 2, 3, 4]
            .filter((n) => member.hasInScope(n, this.selector) !== false)
            .slice(0, this.selector.positions.length > 0 && !this.selector.needsNames ? 4 : 1);
    this.forget(
      following,
      (position) => position > 0 && !positions.includes(position) && !guessed.includes(position),
      false,
    );
    if (positions.length > 0 || !member.catalog || this.selector.positions.length === 0) {
      this.trackerOf(following, 0).update(deviceState(member, readings), { asleep: member.status === 'standby' });
    }
    for (const position of [...positions, ...guessed]) {
      // Until a transmitter that has just come has told its own mute, it is neither live nor muted.
      if (trackers.has(position) && readings?.linked(position) && readings.fact('ownMute', position) === undefined) {
        continue;
      }
      const state = positionState(member, readings, position, this.docks);
      const tracker = this.trackerOf(following, position);
      if (state.kind === 'bay' && state.docked && state.name === null && readings?.catalog.has('transmitter')) {
        void this.docks.readNames();
      }
      const details =
        state.kind === 'bay'
          ? { pack: readings?.fact('transmitter', position) ?? readings?.fact('pack', position) }
          : this.detailsOf(following, state, readings);
      tracker.update(state, details);
      if (state.kind === 'microphone' && this.wants('speaker') && !this.stopped) {
        this.listenTo(tracker, state, details.level ?? null);
      }
    }
  }

  private detailsOf(
    { member, chargers }: Following,
    { channel, docked }: MicrophoneState,
    readings: Readings | undefined,
  ): Details {
    const pack = member.transmitters[channel - 1];
    const dock = docked ? this.docks.dockOf(pack) : undefined;
    if (dock) {
      chargers.set(channel, dock);
    }
    const last = chargers.get(channel);
    const hearsBay =
      last !== undefined &&
      this.followed.has(last.charger) &&
      last.charger.hasInScope(last.bay, this.selector) === true;
    return {
      level: readings?.own('level', channel) ?? null,
      pack,
      inBay: docked ?? (last && this.docks.answers(last.charger) ? false : null),
      speaksForBay: this.events !== USUAL_EVENTS && !hearsBay,
    };
  }

  private trackerOf(following: Following, position: number): EventDetector {
    const { member, trackers } = following;
    const wasLow = (): boolean => this.options.wasLow?.(member.serial ?? null, position) === true;
    const tracker =
      trackers.get(position) ??
      new EventDetector(this.thresholds, this.packs, wasLow(), (event, state) => {
        if (state.kind === 'device' || following.member.catalog || event === 'live') {
          this.emit(event, state);
        }
      });
    trackers.set(position, tracker);
    return tracker;
  }

  private listenTo(tracker: EventDetector, state: MicrophoneState, level: number | null): void {
    const room = fold(state.room ?? '');
    if (this.seats.get(tracker) !== room) {
      this.unseat(tracker);
    }
    const floor = this.floors.get(room) ?? new SpeakerDetector((speaker) => this.emit('speaker', speaker));
    this.floors.set(room, floor);
    this.seats.set(tracker, room);
    floor.hear(tracker, state, state.live && level !== null && level > this.thresholds.speakingLevel ? level : null);
  }

  private unseat(tracker: EventDetector): void {
    const room = this.seats.get(tracker);
    if (room !== undefined && this.seats.delete(tracker) && this.floors.get(room)?.leave(tracker)) {
      this.floors.delete(room);
    }
  }

  private emit(event: EventName, state: State): void {
    if (
      this.stopped ||
      !this.events.includes(event) ||
      (event === 'state' && state.kind === 'device' && this.selector.positions.length > 0)
    ) {
      return;
    }
    shield(this.listener, { event, state: copyState(state) });
  }

  private leave(following: Following, removed = false): void {
    following.stop();
    this.forget(following, () => true, removed);
  }

  /** A device that has left says once more that nothing is known of it, for whoever does not listen for `removed`. */
  private forget({ trackers }: Following, which: (position: number) => boolean, removed: boolean): void {
    const device = trackers.get(0)?.state;
    for (const [position, tracker] of trackers) {
      if (!which(position)) {
        continue;
      }
      trackers.delete(position);
      tracker.stop();
      this.unseat(tracker);
      const { state } = tracker;
      if (removed && state?.online) {
        this.emit('state', blank(state));
      }
      if (removed && state?.kind === 'microphone' && state.live !== null) {
        this.emit('live', blank(state));
      }
    }
    if (removed && device) {
      this.emit('removed', blank(device));
    }
  }
}

const LASTING = ['kind', 'serial', 'device', 'room', 'model', 'channel', 'bay', 'name'];

function blank(state: State): State {
  return {
    ...Object.fromEntries(Object.entries(state).map(([key, value]) => [key, LASTING.includes(key) ? value : null])),
    online: false,
  } as State;
}
