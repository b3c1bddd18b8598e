import { numbersUpTo } from '../../catalog/catalog';
import { MOST_CHANNELS } from '../../catalog/products';
import { SILENCE_MS } from '../../connection/timing';
import type { Evidence } from '../attention/evidence';
import type { WornPacks } from '../attention/wear-alarm';
import type { Member } from '../roster/member';
import type { Selection } from '../scope/selection';
import { type BayState, type EventName, type MicrophoneState, type State, WHOLE_DEVICE } from '../state';
import type { VenueEvent } from '../types';
import type { Dock } from './dock-index';
import type { Docks } from './docks';
import { EventDetector } from './event-detector';
import type { MicrophoneHistory } from './history';
import { observeDevice, observeMute, observePosition } from './observe';
import { OwnMuteWait } from './own-mute-wait';
import type { Interest, Readings } from './readings';
import { alarmKeyOf, type SentAlarms } from './sent-alarms';
import type { Speakers } from './speaker-detector';
import type { ChannelChange } from './telling';
import type { WatchSettings } from './watch-options';

/** The fields of a state that stay true of a device that has left. */
const LASTING = ['kind', 'serial', 'device', 'room', 'model', 'channel', 'bay', 'name'];

/** What the devices of one watch share. */
export interface WatchContext {
  readonly selection: Selection;
  readonly docks: Docks;
  readonly settings: WatchSettings;
  readonly wornPacks: WornPacks;
  /** Nothing unless the watch is to tell each alarm only once. */
  readonly sentAlarms: SentAlarms | undefined;
  readonly speakers: Speakers;
  readonly isStopped: boolean;
  isWatching(member: Member): boolean;
  /** The member has changed, and may no longer be in the scope. */
  awaitsReview(member: Member): boolean;
  emit(event: VenueEvent): void;
}

/** Turns the readings of one unit into states, and has those turned into events. It passes from entry to entry if the unit is listed twice. */
export class DeviceWatch {
  /** By channel or bay, and one under `WHOLE_DEVICE`. */
  private readonly detectors = new Map<number, EventDetector>();
  /** The bay that each microphone was last seen in, by channel. */
  private readonly lastDocks = new Map<number, Dock>();
  /** The batteries of which it has a reading, by channel. Each holds until it hears otherwise. */
  private readonly batteries = new Map<number, { history: MicrophoneHistory; level: number | null }>();
  private readonly ownMuteWait = new OwnMuteWait(() => this.member.feed.tellSoon());
  /** Which channels or bays its entry had of a device that rooms share. */
  private readonly share: string | undefined;
  private serial: string | undefined;
  private interest: Interest | undefined;
  /** The scope named the device, and not only channels or bays, when it was last heard. */
  private isWholeMeant = false;
  private stopListening: (() => void) | undefined;

  constructor(
    private readonly context: WatchContext,
    private member: Member,
  ) {
    this.serial = member.serial;
    this.share = member.share?.signature;
  }

  /** Whether a member stands for the same part of the unit as this watch does. */
  fits(member: Member): boolean {
    return member.share?.signature === this.share;
  }

  /** Starts listening to the member's feed, or brings that up to date. */
  listenTo(member: Member): void {
    const { selection, settings } = this.context;
    // Names change, so a scope by name has to hear them all.
    const positions = selection.scope.needsNames ? member.positions : selection.possiblePositionsOf(member);
    const isUnchanged =
      member === this.member && this.interest !== undefined && this.interest.positions?.join() === positions?.join();
    if (isUnchanged) {
      member.feed.tellSoon();
      return;
    }
    // The new listener comes first, so that what both want stays subscribed.
    const stopFormer = this.stopListening;
    this.member = member;
    this.interest = { positions, ...settings.meters, mayWait: settings.mayWait };
    this.stopListening = member.feed.listen(this.interest, (readings, change) => this.onReadings(readings, change));
    stopFormer?.();
  }

  stop(): void {
    this.stopListening?.();
    this.ownMuteWait.stop();
    this.dropDetectors(() => true);
  }

  /** Stops, because the device has left the venue or the scope. */
  reportRemoval(): void {
    this.stopListening?.();
    this.ownMuteWait.stop();
    this.reportGone(() => true);
  }

  private onReadings(readings: Readings | undefined, change: ChannelChange | undefined): void {
    const { member, context } = this;
    const { selection } = context;
    if (context.awaitsReview(member)) {
      return;
    }
    if (change) {
      this.updateChannels(change, readings);
      return;
    }
    const isOtherUnit = this.serial !== undefined && this.serial !== member.serial;
    if (isOtherUnit) {
      this.reportGone((position) => position !== WHOLE_DEVICE);
      context.sentAlarms?.forget(numbersUpTo(MOST_CHANNELS).map((position) => alarmKeyOf(member, position)));
    }
    this.serial = member.serial;

    const positions = member.catalog ? selection.positionsOf(member) : this.guessChannels();
    this.dropDetectors((position) => position !== WHOLE_DEVICE && !positions.includes(position));
    this.isWholeMeant = selection.meansWhole(member);
    const isDeviceMeant = positions.length > 0 || !member.catalog || this.isWholeMeant;
    if (isDeviceMeant) {
      this.detectorOf(WHOLE_DEVICE).update(observeDevice(member, readings));
    }
    this.updatePositions(positions, readings);
  }

  private updateChannels({ channels, isOfMutes }: ChannelChange, readings: Readings | undefined): void {
    const known = channels.filter((channel) => this.detectors.has(channel));
    // Who is speaking depends on who is live.
    if (!isOfMutes || !readings || this.context.settings.events.includes('speaker')) {
      this.updatePositions(known, readings);
      return;
    }
    for (const channel of known) {
      if (!this.ownMuteWait.holdsBack(this.member, channel, readings)) {
        this.detectors.get(channel)?.updateMute(observeMute(this.member, readings, channel));
      }
    }
  }

  private updatePositions(positions: readonly number[], readings: Readings | undefined): void {
    for (const position of positions) {
      const waits = this.detectors.has(position) && this.ownMuteWait.holdsBack(this.member, position, readings);
      if (!waits) {
        this.updatePosition(position, readings);
      }
    }
  }

  /** A tally light has to hear that nothing is known, even of a receiver that has never said which channels it has. */
  private guessChannels(): number[] {
    const { selection, settings } = this.context;
    if (!settings.events.includes('live')) {
      return [];
    }
    const possible = numbersUpTo(MOST_CHANNELS).filter((channel) => selection.mayIncludePosition(this.member, channel));
    const areNamedByNumber = selection.scope.namesPositions && !selection.scope.needsNames;
    return areNamedByNumber ? possible : possible.slice(0, 1);
  }

  private updatePosition(position: number, readings: Readings | undefined): void {
    // An outage is noticed only after a silence.
    this.confirmBattery(position, readings ? Date.now() : Date.now() - SILENCE_MS);
    const evidence = observePosition(this.member, readings, position, this.context.docks.index);
    const { state } = evidence;
    if (state.kind === 'bay') {
      this.updateBay({ ...evidence, state }, readings);
    } else {
      this.updateMicrophone({ ...evidence, state });
    }
  }

  private updateBay(evidence: Evidence<BayState>, readings: Readings | undefined): void {
    const { docked, name, bay } = evidence.state;
    const isNameless = docked && name === null && readings?.catalog.has('transmitter');
    if (isNameless) {
      this.context.docks.requestNames();
    }
    this.detectorOf(bay).update(evidence);
  }

  private updateMicrophone(evidence: Evidence<MicrophoneState>): void {
    const { member, context } = this;
    const { state, packId, last, level = null } = evidence;
    const { channel } = state;
    member.feed.keepEvidence(evidence);
    if (state.linked === false) {
      member.hasUnlinked = true;
    }
    const dock = state.docked ? context.docks.index.dockOf(packId) : undefined;
    if (dock) {
      this.lastDocks.set(channel, dock);
    }
    if (!last) {
      this.batteries.set(channel, { history: member.historyOf(channel), level: state.battery });
    }

    // Docking and a bay's faults are events of the bay. If the watch does not cover that, the microphone reports them.
    const coversBay = this.coversBayOf(channel);
    const detector = this.detectorOf(channel);
    detector.update(coversBay ? evidence : { ...evidence, bayWarnings: undefined }, {
      isInBay: this.isInBay(state),
      isToldOfMicrophone: context.settings.hasChosenEvents && !coversBay,
    });
    if (context.settings.events.includes('speaker') && !context.isStopped) {
      const isSpeaking = state.live && level !== null && level > context.settings.thresholds.speakingLevel;
      context.speakers.hear(detector, detector.state as MicrophoneState, isSpeaking ? level : null);
    }
  }

  private confirmBattery(channel: number, time: number): void {
    const battery = this.batteries.get(channel);
    battery?.history.confirmBattery(battery.level, time);
    this.batteries.delete(channel);
  }

  /** It has left its bay as soon as that charger says so, whatever other chargers are silent. */
  private isInBay({ docked, channel }: MicrophoneState): boolean | null {
    if (docked !== null) {
      return docked;
    }
    const lastDock = this.lastDocks.get(channel);
    return lastDock && this.context.docks.index.hasAnswered(lastDock.charger) ? false : null;
  }

  private coversBayOf(channel: number): boolean {
    const { context } = this;
    const dock = this.lastDocks.get(channel);
    return (
      dock !== undefined &&
      context.isWatching(dock.charger) &&
      context.selection.includesPosition(dock.charger, dock.bay)
    );
  }

  private detectorOf(position: number): EventDetector {
    const known = this.detectors.get(position);
    if (known) {
      return known;
    }
    const { settings, wornPacks, sentAlarms } = this.context;
    const key = alarmKeyOf(this.member, position);
    const detector: EventDetector = new EventDetector(settings.thresholds, wornPacks, (events) => {
      sentAlarms?.note(key, detector.judge.standing);
      for (const event of events) {
        this.emit(event);
      }
    });
    if (sentAlarms) {
      detector.judge.resume(sentAlarms.recall(key));
    }
    if (settings.hadLowBattery?.(this.member.serial ?? null, position)) {
      detector.judge.resume({ 'battery-low': null });
    }
    if (settings.hadAttention?.(this.member.serial ?? null)) {
      detector.judge.awaitWholePicture();
    }
    this.detectors.set(position, detector);
    return detector;
  }

  private emit(venueEvent: VenueEvent): void {
    const { event, state } = venueEvent;
    const isGuessedChannel = state.kind !== 'device' && !this.member.catalog;
    if (isGuessedChannel && event !== 'live') {
      return;
    }
    // Whoever names channels or bays hears that their device is offline, but does not get its state.
    const getsDeviceState = this.isWholeMeant || this.context.settings.withDevices;
    if (event === 'state' && state.kind === 'device' && !getsDeviceState) {
      return;
    }
    this.context.emit(venueEvent);
  }

  /** Gives their last states. */
  private dropDetectors(which: (position: number) => boolean): State[] {
    const lastStates: State[] = [];
    for (const [position, detector] of this.detectors) {
      if (!which(position)) {
        continue;
      }
      this.detectors.delete(position);
      detector.stop();
      this.confirmBattery(position, Date.now());
      this.context.sentAlarms?.release(alarmKeyOf(this.member, position));
      this.context.speakers.remove(detector);
      if (detector.state) {
        lastStates.push(detector.state);
      }
    }
    return lastStates;
  }

  /** A unit that has gone says once more that nothing is known of it, for whoever does not listen for `removed`. */
  private reportGone(which: (position: number) => boolean): void {
    const tell = (event: EventName, state: State): void =>
      this.context.emit({ event, state: withNothingKnown(state), initial: false });
    const ofDevice = this.detectors.get(WHOLE_DEVICE)?.state;
    for (const state of this.dropDetectors(which)) {
      if (state.online && (state.kind !== 'device' || this.isWholeMeant)) {
        tell('state', state);
      }
      if (state.kind === 'microphone' && state.live !== null) {
        tell('live', state);
      }
    }
    if (ofDevice) {
      tell('removed', ofDevice);
    }
  }
}

function withNothingKnown(state: State): State {
  const fields = Object.entries(state).map(([key, value]: [string, unknown]) => [
    key,
    LASTING.includes(key) ? value : null,
  ]);
  return { ...Object.fromEntries(fields), online: false, attention: ['offline'] } as State;
}
