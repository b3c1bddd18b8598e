// What becomes of the accessory of each room.
import { fold, groupBy } from '../../src';
import { CONTEXT_VERSION, type RoomContext } from '../context';
import { roomName, serialOfRoom } from '../names';
import type { Findings } from './device-steps';
import { isInRooms, isNamedInExclude, isSameText } from './filters';
import { idOfRecord } from './remembered';
import { removal, RETIRED_FOR_MS, retirement, type Verdict, withRetiredLast } from './retirement';
import { type Contents, contentsOf, placesByRoom, possibleAbsenteesOf } from './rooms';
import type { Cached, Place, RetireReason, RoomStep } from './types';

type CachedRoom = Cached<RoomContext>;

export function roomSteps(findings: Findings): RoomStep[] {
  const cachedRooms = findings.cache.filter((cached): cached is CachedRoom => cached.context.kind === 'room');
  const isNeeded = cachedRooms.length > 0 || findings.settings.roomAccessories === true;
  return isNeeded ? new RoomPlanner(cachedRooms, findings).steps() : [];
}

class RoomPlanner {
  /** By the folded name of their room. */
  private readonly rooms: Map<string, Place[]>;
  private readonly roomless: Place[];
  /** By `idOfRecord`. */
  private readonly byRecord: Map<string, Place[]>;

  constructor(
    private readonly cachedRooms: readonly CachedRoom[],
    private readonly findings: Findings,
  ) {
    this.rooms = placesByRoom(findings);
    this.roomless = this.rooms.get('') ?? [];
    this.rooms.delete('');
    this.byRecord = groupBy(findings.places, ({ remembered }) => remembered && idOfRecord(remembered.record));
  }

  steps(): RoomStep[] {
    const accessories = this.recogniseRooms();
    const inUse = new Set(accessories.values());
    const steps = [...this.rooms].flatMap(([key, places]) => {
      const cached = accessories.get(key);
      return cached ? this.stepFor(cached, places) : this.additionFor(places);
    });
    const left = this.cachedRooms.filter((cached) => !inUse.has(cached));
    return [...steps, ...left.map((cached) => this.stepWithoutRoom(cached))];
  }

  /** The accessory of each room: the one of its name, or that of the room which it was before a rename. */
  private recogniseRooms(): Map<string, CachedRoom> {
    const accessories = new Map<string, CachedRoom>();
    const retiredLast = withRetiredLast(this.cachedRooms);
    for (const cached of retiredLast) {
      const key = this.formerNameIfBack(cached.context) ?? fold(cached.context.room);
      if (this.rooms.has(key) && !accessories.has(key)) {
        accessories.set(key, cached);
      }
    }
    const placed = new Set(accessories.values());
    for (const cached of retiredLast.filter((each) => !placed.has(each) && !this.rooms.has(fold(each.context.room)))) {
      const key = this.newNameOf(cached.context);
      if (key !== undefined && this.givesWay(accessories.get(key), cached)) {
        accessories.set(key, cached);
      }
    }
    return accessories;
  }

  /** A room that has devices again soon after it seemed to be renamed has only been refitted. */
  private formerNameIfBack({ renamedFrom }: RoomContext): string | undefined {
    if (!renamedFrom || this.findings.now >= renamedFrom.at + RETIRED_FOR_MS) {
      return undefined;
    }
    const key = fold(renamedFrom.room);
    const hasAccessory = this.cachedRooms.some(({ context }) => fold(context.room) === key);
    return this.rooms.has(key) && !hasAccessory ? key : undefined;
  }

  /** The room that most of its places are in now, if this bridge is to have that. */
  private newNameOf(context: RoomContext): string | undefined {
    const { settings, claims } = this.findings;
    const remaining = this.placesOf(context).filter(({ standing }) => standing !== 'gone');
    for (const [key, places] of groupBy(remaining, ({ room }) => (room ? fold(room) : undefined))) {
      const isMost = places.length > remaining.length / 2;
      // One that was retired when they left has seen them join a room of another bridge, unless that holds nothing else.
      const hasJoinedOthers = context.retiredAt !== undefined && places.length < (this.rooms.get(key)?.length ?? 0);
      if (isMost && !hasJoinedOthers && claims.areDecided && this.rooms.has(key) && isInRooms(key, settings.rooms)) {
        return key;
      }
    }
    return undefined;
  }

  /** A room that is renamed device by device has two accessories for a while. The scenes are with the older. */
  private givesWay(present: CachedRoom | undefined, older: CachedRoom): boolean {
    if (!present) {
      return true;
    }
    const { splitFrom } = present.context;
    return isSameText(splitFrom?.room, older.context.room) && this.findings.now < (splitFrom?.at ?? 0) + RETIRED_FOR_MS;
  }

  private placesOf({ members }: RoomContext): Place[] {
    return [...new Set(members.flatMap((member) => this.byRecord.get(idOfRecord(member)) ?? []))];
  }

  private contentsOfRoom(room: string, places: readonly Place[]): Contents {
    const contents = contentsOf(places, this.findings);
    contents.absentees.push(...possibleAbsenteesOf(room, this.roomless, this.findings));
    return contents;
  }

  private stepFor(cached: CachedRoom, places: readonly Place[]): RoomStep {
    const former = cached.context;
    const spellings = places.map(({ room }) => room as string);
    const room = spellings.includes(former.room) ? former.room : (spellings[0] as string);
    const { members, reach, absentees } = this.contentsOfRoom(room, places);
    const isOutside = isInRooms(room, this.findings.settings.rooms) === false;
    const { fate, retiredAt } = this.verdictOn(cached, room, isOutside ? 'outsideRooms' : undefined);
    // A switch that is in somebody's scenes stays.
    const hasMute = former.hasMute || members.some(({ kind }) => kind === 'microphone');
    const renamedFrom = this.renameOf(former, room);
    const context = { ...former, room, name: roomName(room), members, hasMute, retiredAt, renamedFrom };
    return { fate, cached, context, reach, absentees };
  }

  private renameOf({ room: formerRoom, renamedFrom }: RoomContext, room: string): RoomContext['renamedFrom'] {
    if (isSameText(formerRoom, room)) {
      return renamedFrom;
    }
    return isSameText(renamedFrom?.room, room) ? undefined : { room: formerRoom, at: this.findings.now };
  }

  /** It goes on with its room if another accessory has that too, and else with those of its places that no room has taken. */
  private stepWithoutRoom(cached: CachedRoom): RoomStep {
    const { room } = cached.context;
    const ownPlaces = this.placesOf(cached.context);
    const ofRoom = this.rooms.get(fold(room));
    const stillHere = ownPlaces.filter((place) => isSameText(place.room, room));
    const { reach, absentees } = ofRoom ? this.contentsOfRoom(room, ofRoom) : contentsOf(stillHere, this.findings);
    const { members } = contentsOf(ownPlaces, this.findings);
    const { fate, retiredAt } = this.verdictOn(cached, room, ofRoom ? 'displaced' : 'roomGone');
    const context = { ...cached.context, members, retiredAt };
    if (ofRoom || reach.length > 0) {
      return { fate, cached, context, reach, absentees };
    }
    const text = `No device is in ${room} any more.`;
    const isAwaited = !this.findings.answers.hasSearched;
    return { fate, cached, context, reach, absentees: [{ text, mayHaveMicrophone: true, isAwaited }] };
  }

  private verdictOn(cached: CachedRoom, room: string, ownReason: RetireReason | undefined): Verdict {
    const { settings, answers, claims, unknownRooms } = this.findings;
    if (settings.roomAccessories === false) {
      return removal('roomAccessories');
    }
    if (isNamedInExclude(serialOfRoom(room), settings)) {
      return removal('excluded');
    }
    const reason = settings.roomAccessories ? ownReason : 'roomsNotAsked';
    if (!reason) {
      return { fate: { action: 'keep' }, retiredAt: undefined };
    }
    const mayBeOfSilentEntry = reason === 'roomGone' && this.roomless.length > 0;
    const mayBeMisspelt = (reason === 'roomGone' || reason === 'outsideRooms') && unknownRooms.length > 0;
    const isHeld = mayBeOfSilentEntry || mayBeMisspelt;
    return retirement(cached, reason, { isHeld, isSure: answers.hasSearched && claims.areDecided }, this.findings);
  }

  private additionFor(places: readonly Place[]): RoomStep[] {
    const { settings, answers, claims } = this.findings;
    const room = places[0]?.room as string;
    if (
      !settings.roomAccessories ||
      !isInRooms(room, settings.rooms) ||
      isNamedInExclude(serialOfRoom(room), settings)
    ) {
      return [];
    }
    const { members, reach, absentees } = this.contentsOfRoom(room, places);
    const hasMicrophone = reach.some(({ kind }) => kind === 'microphone');
    const hasMute = places.some(({ unit, remembered }) => (unit ?? remembered)?.kind !== 'bay');
    const own = { kind: 'room', room, name: roomName(room), members, hasMute } as const;
    const splitFrom = this.splitOf(places);
    const context: RoomContext = { version: CONTEXT_VERSION, ...own, lowBatteries: [], splitFrom };
    // An answer that is still to come may show it to be another room under a new name.
    const mayBeRenamed = this.cachedRooms.some((cached) => !this.rooms.has(fold(cached.context.room)));
    const isEarly = mayBeRenamed
      ? !(answers.hasSearched && claims.areDecided)
      : !(answers.hasSearched || hasMicrophone);
    return [{ fate: { action: 'add' }, context, reach, absentees, isEarly }];
  }

  private splitOf(places: readonly Place[]): RoomContext['splitFrom'] {
    const holdsAll = ({ context }: CachedRoom): boolean => {
      const own = this.placesOf(context);
      return places.every((place) => own.includes(place));
    };
    const source = this.cachedRooms.find(holdsAll);
    return source && { room: source.context.room, at: this.findings.now };
  }
}
