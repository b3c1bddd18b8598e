import { numbersUpTo } from '../../catalog/catalog';
import { MOST_CHANNELS } from '../../catalog/products';
import type { Member } from '../roster/member';
import type { Selection } from '../scope/selection';
import { type BayState, type EventName, type MicrophoneState, type State, WHOLE_DEVICE } from '../state';
import type { WornPacks } from './alarms';
import type { Dock, Docks } from './docks';
import { EventDetector } from './event-detector';
import type { Interest, Readings } from './readings';
import type { Speakers } from './speaker-detector';
import { deviceState, positionState } from './states';
import type { WatchSettings } from './watch-options';

/** The fields of a state that stay true of a device that has left. */
const LASTING = ['kind', 'serial', 'device', 'room', 'model', 'channel', 'bay', 'name'];

/** What the devices of one watch share. */
export interface WatchContext {
  readonly selection: Selection;
  readonly docks: Docks;
  readonly settings: WatchSettings;
  readonly wornPacks: WornPacks;
  readonly speakers: Speakers;
  readonly isStopped: boolean;
  isWatching(member: Member): boolean;
  /** The member has changed, and may no longer be in the scope. */
  awaitsReview(member: Member): boolean;
  emit(event: EventName, state: State): void;
}

/** Turns the readings of one unit into states, and has those turned into events. It passes from entry to entry if the unit is listed twice. */
export class DeviceWatch {
  /** By channel or bay, and one under `WHOLE_DEVICE`. */
  private readonly detectors = new Map<number, EventDetector>();
  /** The bay that each microphone was last seen in, by channel. */
  private readonly lastDocks = new Map<number, Dock>();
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
    this.interest = { positions, ...settings.meters };
    this.stopListening = member.feed.listen(this.interest, (readings) => this.onReadings(readings));
    stopFormer?.();
  }

  stop(): void {
    this.stopListening?.();
    this.dropDetectors(() => true);
  }

  /** Stops, because the device has left the venue or the scope. */
  reportRemoval(): void {
    this.stopListening?.();
    this.reportGone(() => true);
  }

  private onReadings(readings: Readings | undefined): void {
    const { member, context } = this;
    const { selection } = context;
    if (context.awaitsReview(member)) {
      return;
    }
    const isOtherUnit = this.serial !== undefined && this.serial !== member.serial;
    if (isOtherUnit) {
      this.reportGone((position) => position !== WHOLE_DEVICE);
    }
    this.serial = member.serial;

    const positions = member.catalog ? selection.positionsOf(member) : this.guessChannels();
    this.dropDetectors((position) => position !== WHOLE_DEVICE && !positions.includes(position));
    this.isWholeMeant = selection.meansWhole(member);
    const isDeviceMeant = positions.length > 0 || !member.catalog || this.isWholeMeant;
    if (isDeviceMeant) {
      this.detectorOf(WHOLE_DEVICE).update(deviceState(member, readings), { isInStandby: member.status === 'standby' });
    }
    for (const position of positions) {
      if (!this.awaitsOwnMute(position, readings)) {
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

  /** Until a transmitter that has just come has told its own mute, it is neither live nor muted. */
  private awaitsOwnMute(channel: number, readings: Readings | undefined): boolean {
    if (!readings || !this.detectors.has(channel)) {
      return false;
    }
    return readings.linked(channel) === true && readings.fact('ownMute', channel) === undefined;
  }

  private updatePosition(position: number, readings: Readings | undefined): void {
    const state = positionState(this.member, readings, position, this.context.docks);
    if (state.kind === 'bay') {
      this.updateBay(state, readings);
    } else {
      this.updateMicrophone(state, readings);
    }
  }

  private updateBay(state: BayState, readings: Readings | undefined): void {
    const isNameless = state.docked && state.name === null && readings?.catalog.has('transmitter');
    if (isNameless) {
      this.context.docks.requestNames();
    }
    const packId = readings?.fact('transmitter', state.bay) ?? readings?.fact('pack', state.bay);
    this.detectorOf(state.bay).update(state, { packId });
  }

  private updateMicrophone(state: MicrophoneState, readings: Readings | undefined): void {
    const { member, context } = this;
    const { channel } = state;
    const packId = member.transmitters[channel - 1];
    const level = readings?.ofTransmitter('level', channel) ?? null;
    if (state.linked === false) {
      member.hasUnlinked = true;
    }
    const dock = state.docked ? context.docks.dockOf(packId) : undefined;
    if (dock) {
      this.lastDocks.set(channel, dock);
    }

    const detector = this.detectorOf(channel);
    detector.update(state, {
      packId,
      level,
      isInBay: this.isInBay(state),
      reportsDockingOnMicrophone: this.reportsDockingOnMicrophone(channel),
    });
    if (context.settings.events.includes('speaker') && !context.isStopped) {
      const isSpeaking = state.live && level !== null && level > context.settings.thresholds.speakingLevel;
      context.speakers.hear(detector, state, isSpeaking ? level : null);
    }
  }

  /** It has left its bay as soon as that charger says so, whatever other chargers are silent. */
  private isInBay({ docked, channel }: MicrophoneState): boolean | null {
    if (docked !== null) {
      return docked;
    }
    const lastDock = this.lastDocks.get(channel);
    return lastDock && this.context.docks.hasAnswered(lastDock.charger) ? false : null;
  }

  /** Docking is an event of the bay. If the user has chosen it but does not watch that bay, the microphone reports it. */
  private reportsDockingOnMicrophone(channel: number): boolean {
    const { context } = this;
    const dock = this.lastDocks.get(channel);
    const coversBay =
      dock !== undefined &&
      context.isWatching(dock.charger) &&
      context.selection.includesPosition(dock.charger, dock.bay);
    return context.settings.hasChosenEvents && !coversBay;
  }

  private detectorOf(position: number): EventDetector {
    const known = this.detectors.get(position);
    if (known) {
      return known;
    }
    const { settings, wornPacks } = this.context;
    const detector = new EventDetector(settings.thresholds, wornPacks, (event, state) => this.emit(event, state));
    if (settings.hadLowBattery?.(this.member.serial ?? null, position)) {
      detector.resumeLowBattery();
    }
    this.detectors.set(position, detector);
    return detector;
  }

  private emit(event: EventName, state: State): void {
    const isGuessedChannel = state.kind !== 'device' && !this.member.catalog;
    if (isGuessedChannel && event !== 'live') {
      return;
    }
    // Whoever names channels or bays hears that their device is offline, but does not get its state.
    if (event === 'state' && state.kind === 'device' && !this.isWholeMeant) {
      return;
    }
    this.context.emit(event, state);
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
      this.context.speakers.remove(detector);
      if (detector.state) {
        lastStates.push(detector.state);
      }
    }
    return lastStates;
  }

  /** A unit that has gone says once more that nothing is known of it, for whoever does not listen for `removed`. */
  private reportGone(which: (position: number) => boolean): void {
    const { context } = this;
    const ofDevice = this.detectors.get(WHOLE_DEVICE)?.state;
    for (const state of this.dropDetectors(which)) {
      if (state.online && (state.kind !== 'device' || this.isWholeMeant)) {
        context.emit('state', withNothingKnown(state));
      }
      if (state.kind === 'microphone' && state.live !== null) {
        context.emit('live', withNothingKnown(state));
      }
    }
    if (ofDevice) {
      context.emit('removed', withNothingKnown(ofDevice));
    }
  }
}

function withNothingKnown(state: State): State {
  const fields = Object.entries(state).map(([key, value]: [string, unknown]) => [
    key,
    LASTING.includes(key) ? value : null,
  ]);
  return { ...Object.fromEntries(fields), online: false } as State;
}
