// Turns readings into evidence for the judge. Without readings, a device is not online, and only what outlasts that is given.
import type { Facts, Role } from '../../catalog/roles';
import { now } from '../../connection/timing';
import { warnsOfLowBattery } from '../attention/battery-judge';
import type { Evidence, Gap, LastBattery } from '../attention/evidence';
import type { Member } from '../roster/member';
import type { BayState, DeviceState, MicrophoneState } from '../state';
import { isCharger } from './charger-groups';
import type { Dock, DockIndex } from './dock-index';
import type { MicrophoneHistory } from './history';
import type { Readings } from './readings';

export type MuteState = Pick<MicrophoneState, 'muted' | 'live'>;

type PackFacts = Pick<BayState, 'battery' | 'charging' | 'health' | 'cycles'>;

/** Where a microphone is, and where it has been. */
interface Whereabouts {
  linked: boolean | null;
  history: MicrophoneHistory;
  dock: Dock | undefined;
  bayWarnings: string[];
  docks: DockIndex | undefined;
}

export function observeDevice(member: Member, readings: Readings | undefined): Evidence<DeviceState> {
  const state: DeviceState = {
    kind: 'device',
    ...member.commonState,
    model: member.model,
    warnings: readings?.deviceWarnings() ?? null,
    attention: [],
  };
  const gaps: Gap[] = state.online && state.warnings === null ? ['warnings'] : [];
  return { state, gaps, isInStandby: member.status === 'standby' };
}

/** It also notes in a microphone's history what has been seen. */
export function observePosition(
  member: Member,
  readings: Readings | undefined,
  position: number,
  docks: DockIndex | undefined,
): Evidence<MicrophoneState | BayState> {
  if (isCharger(member)) {
    return observeBay(member, readings, position, docks);
  }
  return observeMicrophone(member, readings, position, docks);
}

function observeMicrophone(
  member: Member,
  readings: Readings | undefined,
  channel: number,
  docks: DockIndex | undefined,
): Evidence<MicrophoneState> {
  const history = member.historyOf(channel);
  history.hadOwnMute = readings?.ofTransmitter('ownMute', channel) ?? history.hadOwnMute;
  const transmitter = member.transmitters[channel - 1];
  const linked = readings ? readings.linked(channel) : null;
  const dock = linked ? undefined : docks?.dockOf(transmitter);
  const bayWarnings = dock?.readings.warnings(dock.bay) ?? [];
  const state = microphoneState(member, readings, channel, { linked, history, dock, bayWarnings, docks });
  const last = noteOrRecallBattery(state, history);
  if (last && !state.linked) {
    state.lastBattery = last.level;
    state.lastSeen = new Date(last.time).toISOString();
  }
  return {
    state,
    gaps: state.online ? gapsOfMicrophone(state, member, dock) : [],
    isInStandby: member.status === 'standby',
    last: last && { ...last, time: now() - Math.max(0, Date.now() - last.time) },
    hasStayedLow: history.isLow,
    packId: transmitter,
    level: readings?.ofTransmitter('level', channel),
    bayWarnings,
  };
}

function microphoneState(
  member: Member,
  readings: Readings | undefined,
  channel: number,
  { linked, history, dock, bayWarnings, docks }: Whereabouts,
): MicrophoneState {
  const muted = readings ? mutedOf(readings, channel, history) : null;
  // What ends with the transmitter's link.
  const whileOn = linked === false ? undefined : readings;
  const pack = readings && dock ? packInBay(dock.readings, dock.bay) : packOfTransmitter(whileOn, channel);
  const ownWarnings = readings ? readings.warnings(channel) : null;
  // Spreading these into the middle of an object would take longer than all the rest.
  const { serial, device, room, online } = member.commonState;
  return {
    kind: 'microphone',
    serial,
    device,
    room,
    online,
    channel,
    name: member.nameOf(channel) ?? null,
    linked,
    muted,
    live: isLive(linked, muted),
    docked: dock ? true : notInKnownDock(member, linked, member.transmitters[channel - 1], docks),
    battery: pack.battery,
    lastBattery: null,
    lastSeen: null,
    minutesLeft: whileOn?.fact('minutesLeft', channel) ?? null,
    charging: pack.charging,
    lowBattery: null,
    health: pack.health,
    cycles: pack.cycles,
    rf: whileOn?.fact('rf', channel) ?? null,
    warnings: ownWarnings && [...ownWarnings, ...bayWarnings],
    attention: [],
  };
}

/** The part of a microphone's state that the receiver's mute decides. */
export function observeMute(member: Member, readings: Readings, channel: number): MuteState {
  const muted = mutedOf(readings, channel, member.historyOf(channel));
  return { muted, live: isLive(readings.linked(channel), muted) };
}

/** A transmitter that went off with its own switch on will most likely come back so. Nobody has unmuted it. */
function mutedOf(readings: Readings, channel: number, { hadOwnMute }: MicrophoneHistory): boolean | null {
  const muted = readings.muted(channel);
  return muted === false && hadOwnMute && readings.linked(channel) === false ? null : muted;
}

/** Notes the state's reading. If it has none, gives the last one. */
function noteOrRecallBattery(state: MicrophoneState, history: MicrophoneHistory): LastBattery | undefined {
  const { battery, linked, docked } = state;
  const hasWarned = warnsOfLowBattery(state);
  const time = Date.now();
  if (battery !== null || hasWarned) {
    history.noteBattery({ level: battery, hasWarned, wasDocked: docked === true, time });
    return undefined;
  }
  // A read that has merely missed the value says nothing against somebody else's.
  const isLost = linked === false || !state.online;
  if (isLost) {
    history.noteNoBattery({ isDocked: docked === true, time });
  }
  return history.battery;
}

function gapsOfMicrophone(state: MicrophoneState, { catalog }: Member, dock: Dock | undefined): Gap[] {
  const { linked, battery, warnings } = state;
  if (linked === null) {
    return ['linked'];
  }
  const gaps: Gap[] = [];
  if (catalog?.has('battery') && (linked || dock) && battery === null) {
    gaps.push('battery');
  }
  if (catalog?.has('warnings') && (warnings === null || dock?.readings.warnings(dock.bay) === null)) {
    gaps.push('warnings');
  }
  return gaps;
}

function isLive(linked: boolean | null, muted: boolean | null): boolean | null {
  if (linked === false || muted === true) {
    return false;
  }
  return linked === true && muted === false ? true : null;
}

/** `docked` of a microphone that no charger has reported: false if it is surely in none, and else unknown. */
function notInKnownDock(
  member: Member,
  linked: boolean | null,
  transmitter: string | null | undefined,
  docks: DockIndex | undefined,
): false | null {
  if (linked) {
    return false;
  }
  const chargersWouldKnow = linked === false && Boolean(transmitter) && docks?.haveAllAnsweredFor(member);
  return chargersWouldKnow ? false : null;
}

function packOfTransmitter(readings: Readings | undefined, channel: number): PackFacts {
  return {
    battery: readings?.fact('battery', channel) ?? null,
    charging: readings?.fact('charging', channel) ?? null,
    health: readings?.fact('health', channel) ?? null,
    cycles: readings?.fact('cycles', channel) ?? null,
  };
}

function observeBay(
  member: Member,
  readings: Readings | undefined,
  bay: number,
  docks: DockIndex | undefined,
): Evidence<BayState> {
  const { battery, charging, health, cycles } = packInBay(readings, bay);
  const state: BayState = {
    kind: 'bay',
    ...member.commonState,
    bay,
    name: docks?.nameOf(ofDockedPack(readings, 'transmitter', bay)) ?? null,
    docked: readings?.fact('docked', bay) ?? null,
    battery,
    charging,
    minutesToFull: ofDockedPack(readings, 'minutesToFull', bay),
    health,
    cycles,
    warnings: readings?.warnings(bay) ?? null,
    attention: [],
  };
  return {
    state,
    gaps: state.online ? gapsOfBay(state) : [],
    isInStandby: member.status === 'standby',
    packId: readings?.fact('transmitter', bay) ?? readings?.fact('pack', bay),
  };
}

function gapsOfBay({ docked, battery, warnings }: BayState): Gap[] {
  if (docked === null) {
    return ['docked'];
  }
  const gaps: Gap[] = docked && battery === null ? ['battery'] : [];
  return warnings === null ? [...gaps, 'warnings'] : gaps;
}

function packInBay(readings: Readings | undefined, bay: number): PackFacts {
  const isEmpty = readings?.fact('docked', bay) === false;
  const charging = isEmpty ? false : (readings?.fact('charging', bay) ?? null);
  const level = ofDockedPack(readings, 'battery', bay);
  return {
    // A bay shows 0 when it is empty, and the word that it is may still be on its way. A flat pack would be charging.
    battery: level === 0 && !charging ? null : level,
    charging,
    health: ofDockedPack(readings, 'health', bay),
    cycles: ofDockedPack(readings, 'cycles', bay),
  };
}

/** A fact that holds only while the bay is known to be taken. */
function ofDockedPack<R extends Role>(readings: Readings | undefined, role: R, bay: number): Facts[R] | null {
  return readings?.fact('docked', bay) ? (readings.fact(role, bay) ?? null) : null;
}
