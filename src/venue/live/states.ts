// Turns readings into states. Without readings, a device is not online, and only what outlasts that is given.
import type { Facts, Role } from '../../catalog/roles';
import type { Member } from '../roster/member';
import { type BayState, type DeviceState, type MicrophoneState, THRESHOLDS } from '../state';
import { isLow } from './alarms';
import type { Docks } from './docks';
import type { Readings } from './readings';

type Pack = Pick<BayState, 'battery' | 'charging' | 'health' | 'cycles'>;

export function deviceState(member: Member, readings: Readings | undefined): DeviceState {
  return { kind: 'device', ...member.commonState, model: member.model, warnings: readings?.deviceWarnings() ?? null };
}

export function positionState(
  member: Member,
  readings: Readings | undefined,
  position: number,
  docks: Docks | undefined,
): MicrophoneState | BayState {
  if (member.catalog?.positionKind === 'bay') {
    return bayState(member, readings, position, docks);
  }
  return microphoneState(member, readings, position, docks);
}

function microphoneState(
  member: Member,
  readings: Readings | undefined,
  channel: number,
  docks: Docks | undefined,
): MicrophoneState {
  const linked = readings ? readings.linked(channel) : null;
  const muted = readings ? readings.muted(channel) : null;
  const transmitter = member.transmitters[channel - 1];
  const dock = linked ? undefined : docks?.dockOf(transmitter);
  const pack = dock && readings ? packInBay(dock.readings, dock.bay) : packOfTransmitter(readings, channel);
  const state: MicrophoneState = {
    kind: 'microphone',
    ...member.commonState,
    channel,
    name: member.nameOf(channel) ?? null,
    linked,
    muted,
    live: isLive(linked, muted),
    docked: dock ? true : notInKnownDock(member, linked, transmitter, docks),
    battery: pack.battery,
    minutesLeft: readings ? readings.ofTransmitter('minutesLeft', channel) : null,
    charging: pack.charging,
    lowBattery: null,
    health: pack.health,
    cycles: pack.cycles,
    rf: readings ? readings.ofTransmitter('rf', channel) : null,
    warnings: readings ? readings.warnings(channel) : null,
  };
  // For a single read. A watch replaces it with the verdict of its own thresholds and delays.
  state.lowBattery = isLow(state, THRESHOLDS.lowBattery);
  return state;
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
  docks: Docks | undefined,
): false | null {
  if (linked) {
    return false;
  }
  const chargersWouldKnow = linked === false && Boolean(transmitter) && docks?.haveAllAnsweredFor(member);
  return chargersWouldKnow ? false : null;
}

function packOfTransmitter(readings: Readings | undefined, channel: number): Pack {
  if (!readings) {
    return { battery: null, charging: null, health: null, cycles: null };
  }
  return {
    battery: readings.ofTransmitter('battery', channel),
    charging: readings.ofTransmitter('charging', channel),
    health: readings.ofTransmitter('health', channel),
    cycles: readings.ofTransmitter('cycles', channel),
  };
}

function bayState(member: Member, readings: Readings | undefined, bay: number, docks: Docks | undefined): BayState {
  const { battery, charging, health, cycles } = packInBay(readings, bay);
  return {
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
  };
}

function packInBay(readings: Readings | undefined, bay: number): Pack {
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
