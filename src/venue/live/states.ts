import { isLow } from './alarms';
import type { Docks } from './docks';
import type { Member } from '../roster/member';
import type { Readings } from './readings';
import { type BayState, type DeviceState, type MicrophoneState, THRESHOLDS } from '../state';

// Without readings, a device is not online, and only what outlasts that is given.

export function deviceState(member: Member, readings: Readings | undefined): DeviceState {
  return {
    kind: 'device',
    ...member.common,
    model: member.model,
    warnings: readings?.warnings('deviceWarnings') ?? null,
  };
}

export function positionState(
  member: Member,
  readings: Readings | undefined,
  position: number,
  docks: Docks | undefined,
): MicrophoneState | BayState {
  return member.catalog?.bays
    ? bayState(member, readings, position, docks)
    : microphoneState(member, readings, position, docks);
}

function microphoneState(
  member: Member,
  readings: Readings | undefined,
  channel: number,
  docks: Docks | undefined,
): MicrophoneState {
  const [linked, muted] = [readings?.linked(channel) ?? null, readings?.muted(channel) ?? null];
  const transmitter = member.transmitters[channel - 1];
  const dock = linked ? undefined : docks?.dockOf(transmitter);
  const bay = dock && readings && bayState(dock.charger, dock.readings, dock.bay, undefined);
  const own = <R extends 'battery' | 'charging' | 'health' | 'cycles'>(role: R): BayState[R] =>
    bay ? bay[role] : ((readings?.own(role, channel) ?? null) as BayState[R]);
  member.hasUnlinked ||= linked === false;
  const state: MicrophoneState = {
    kind: 'microphone',
    ...member.common,
    channel,
    name: member.nameOf(channel) ?? null,
    linked,
    muted,
    live: linked === false || muted ? false : linked && muted === false ? true : null,
    docked: dock ? true : linked || (linked === false && transmitter && docks?.canRuleOut(member)) ? false : null,
    battery: own('battery'),
    minutesLeft: readings?.own('minutesLeft', channel) ?? null,
    charging: own('charging'),
    lowBattery: null,
    health: own('health'),
    cycles: own('cycles'),
    rf: readings?.own('rf', channel) ?? null,
    warnings: readings?.warnings('warnings', channel) ?? null,
  };
  state.lowBattery = isLow(state, THRESHOLDS.lowBattery);
  return state;
}

function bayState(member: Member, readings: Readings | undefined, bay: number, docks: Docks | undefined): BayState {
  const docked = readings?.fact('docked', bay) ?? null;
  const pack = docked ? readings : undefined;
  const charging = docked === false ? false : (readings?.fact('charging', bay) ?? null);
  const level = pack?.fact('battery', bay) ?? null;
  return {
    kind: 'bay',
    ...member.common,
    bay,
    name: docks?.nameOf(pack?.fact('transmitter', bay)) ?? null,
    docked,
    // A bay shows 0 when it is empty, and the news that it is may still be on its way. A flat pack would be charging.
    battery: level === 0 && !charging ? null : level,
    charging,
    minutesToFull: pack?.fact('minutesToFull', bay) ?? null,
    health: pack?.fact('health', bay) ?? null,
    cycles: pack?.fact('cycles', bay) ?? null,
    warnings: readings?.warnings('warnings', bay) ?? null,
  };
}
