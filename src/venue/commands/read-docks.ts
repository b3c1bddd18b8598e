// A microphone without a link may sit in any charger, and a bay may hold the microphone of any receiver.
import { LOOKUP_MS, now } from '../../connection/timing';
import type { SscError } from '../../protocol/error';
import { isCharger, knowsTransmitters } from '../live/charger-groups';
import { DOCK_INTEREST, DockIndex, transmitterIn } from '../live/dock-index';
import { readTransmitters, readValues, type ValuesRead } from '../live/read-values';
import { Readings } from '../live/readings';
import { mapInSlices, mapPaced, pauseIfMany } from '../pacing';
import type { Member } from '../roster/member';
import type { Roster } from '../roster/roster';
import { readingsOf, type Result } from './result-states';

const TIME_FOR_CHARGERS_MS = 2 * LOOKUP_MS;

/** A microphone that is off, and that a charger may know more of. */
interface Sought {
  receiver: Member;
  transmitter: string | null | undefined;
}

interface DockReader {
  /** Until when a device whose turn comes now is waited for, if it has not answered yet. */
  nextDeadline(): number;
  /** Those that have failed in this call already. */
  failed?: ReadonlySet<Member | undefined>;
  /** `isStillNeeded` gives false once another charger has told all that is wanted. */
  read(charger: Member, isStillNeeded: () => boolean): Promise<ValuesRead>;
}

export interface DocksRead {
  docks: DockIndex;
  /** Why a charger that was asked, or a device that may be one, has not told all. */
  errors: Map<Member, SscError>;
}

/** For the action `read`, which has little time. What is watched is not asked again. */
export async function readDocksOnce(
  results: readonly Result[],
  roster: Roster,
  watched: DockIndex | undefined,
  endOfCall: number,
): Promise<DockIndex> {
  const deadline = Math.min(endOfCall, now() + TIME_FOR_CHARGERS_MS);
  if (watched) {
    await readNamesFor(results, watched, () => deadline);
    return watched;
  }
  const read = (charger: Member): Promise<ValuesRead> => readValues(charger, DOCK_INTEREST, { deadline });
  const { docks } = await readDocks(results, roster, { nextDeadline: () => deadline, read });
  return docks;
}

/** Asks afresh whatever bears on these results. What a charger said a while ago must not pass for current. */
export async function readDocks(results: readonly Result[], roster: Roster, reader: DockReader): Promise<DocksRead> {
  const docks = new DockIndex(roster);
  const errors = new Map<Member, SscError>();
  const ofChargers = results.filter(({ member }) => isCharger(member));
  await mapInSlices(ofChargers, (result) => docks.note(result.member, readingsOf(result)));

  const areOff = await mapInSlices(results, soughtIn);
  const sought = areOff.flat().filter(({ transmitter }) => !docks.dockOf(transmitter));
  const isStillNeeded = (): boolean => sought.some(({ transmitter }) => !docks.dockOf(transmitter));
  const ask = async (member: Member): Promise<void> => {
    if (member.status === 'connecting' && !member.isAway) {
      await member.waitUntilIdentified({ withRoom: true, deadline: reader.nextDeadline() });
    }
    if (member.status !== 'online') {
      errors.set(member, member.open().offlineError);
    } else if (member.catalog && isCharger(member)) {
      const { values, error } = await reader.read(member, isStillNeeded);
      docks.note(member, new Readings(member.catalog, values));
      if (error) {
        errors.set(member, error);
      }
    }
  };
  await pauseIfMany(results);
  const alreadyRead = new Set(results.map(({ member }) => member));
  const unread = chargersToAsk(sought, docks).filter((each) => !alreadyRead.has(each) && !reader.failed?.has(each));
  await pauseIfMany(results);
  await Promise.all([mapPaced(unread, ask), readNamesFor(results, docks, () => reader.nextDeadline())]);
  return { docks, errors };
}

function soughtIn(result: Result): Sought[] {
  const readings = readingsOf(result);
  const receiver = result.member;
  const channels = result.value.done.filter((each) => readings?.linked(each) === false && !readings.isUnpaired(each));
  return channels.map((channel) => ({ receiver, transmitter: receiver.transmitters[channel - 1] }));
}

/** Those where each belongs, and for one that a charger would know, also all others. */
function chargersToAsk(sought: readonly Sought[], docks: DockIndex): Member[] {
  const { roster } = docks;
  const receivers = new Set(sought.map(({ receiver }) => receiver));
  const groups = new Set([...receivers].flatMap((receiver) => docks.chargers.groupsFor(receiver)));
  if (sought.some(({ transmitter }) => transmitter)) {
    const all = [...roster.index.chargers().filter(knowsTransmitters), ...roster.index.unidentified()];
    groups.add(all.filter((member) => roster.isPrimary(member)));
  }
  return [...new Set([...groups].flat())];
}

async function readNamesFor(results: readonly Result[], docks: DockIndex, nextDeadline: () => number): Promise<void> {
  if (results.some((result) => holdsNamelessMicrophone(result, docks))) {
    await readTransmitters(docks.roster.members, nextDeadline);
  }
}

function holdsNamelessMicrophone(result: Result, docks: DockIndex): boolean {
  const readings = readingsOf(result);
  return result.value.done.some((bay) => {
    const transmitter = readings && transmitterIn(readings, bay);
    return Boolean(transmitter) && !docks.nameOf(transmitter);
  });
}
