// What the plan is made from, and what it says.
import type { Endpoint } from '../../src';
import type { ConfigEntry, Settings } from '../config';
import type { Context, DeviceContext, PlaceRecord, RoomContext } from '../context';

type PositionKind = 'microphone' | 'bay';

/** An accessory that the bridge has. */
export interface Cached<C extends Context = Context> {
  uuid: string;
  context: C;
  /** It has an identify switch inside. */
  isGrouped?: boolean;
}

/** A device of a known model that answers now. */
export interface Unit extends Endpoint {
  serial: string;
  name: string | null;
  product: string | null;
  model: string | null;
  firmware: string | null;
  /** That of its certificate, if it speaks SSCv2. */
  fingerprint: string | undefined;
  /** `undefined` until it has been read, as each of the names is. */
  location: string | null | undefined;
  microphoneNames: (string | null | undefined)[];
  kind: PositionKind;
  positions: readonly number[];
  hasBattery: boolean;
  /** `undefined` until its first values have come. */
  hasMute: boolean | undefined;
  /** Discovery or a scan of this bridge has come upon it. */
  wasFound: boolean;
  /** It has had the time to give its values, and those that are missing are not waited for. */
  hasHadItsTime: boolean;
}

/** What is known of the address of an entry. */
export interface Address {
  /** That of the unit which answers there now, if only to ask for a password. */
  serial?: string;
  /** Where the last unit there said that it stands. */
  location?: string | null;
  /** The device there is of no use in HomeKit, and carries no microphone. */
  isIrrelevant?: boolean;
}

/** Who answers. */
export interface Answers {
  /** By serial. */
  units: ReadonlyMap<string, Unit>;
  /** By the key of an entry. */
  addresses: ReadonlyMap<string, Address>;
  /** The keys and the serials from which a first answer may still come. */
  awaited: { keys: ReadonlySet<string>; serials: ReadonlySet<string> };
  /** Until the first search is over, nothing is unwanted for being absent. */
  hasSearched: boolean;
}

export interface Situation {
  cache: readonly Cached[];
  settings: Settings;
  answers: Answers;
  /** How many accessories of ours the bridge can hold. */
  capacity: number;
  /** The wall clock. */
  now: number;
}

/** A place as the cache has it. */
export interface RememberedPlace {
  record: PlaceRecord;
  /** Nothing if only identify switches are left of it. */
  kind: PositionKind | undefined;
  numbers: number[];
  accessories: Cached<DeviceContext>[];
}

/** A place as it is now. */
export interface Place {
  /**
   * `listed`: an entry. `stand-in`: an unknown unit at the address of an entry that has another.
   * `discovered`: a device without an entry. `gone`: the settings no longer lead to it.
   */
  standing: 'listed' | 'stand-in' | 'discovered' | 'gone';
  entry?: ConfigEntry;
  remembered?: RememberedPlace;
  /** That of the unit which it leads to, if that is known. */
  serial: string | undefined;
  /** Nothing unless that unit answers. */
  unit: Unit | undefined;
  /** `undefined` if it could be in any. */
  room: string | null | undefined;
  isShared: boolean;
  /** False for a channel or bay that the entry leaves to another room. */
  includes(position: number): boolean;
}

/** `active`: it shows its unit and acts on it. Otherwise it shows "No Response", `pending` while an answer may still change that. */
export type Link = 'active' | 'pending' | 'vacant';

export type RetireReason =
  | 'notListed'
  | 'discoveryOff'
  | 'outsideRooms'
  | 'displaced'
  | 'noSuchPosition'
  | 'otherRoom'
  | 'successorExcluded'
  | 'roomGone'
  | 'roomsNotAsked';

export type RemoveReason =
  | 'excluded'
  | 'bays'
  | 'microphones'
  | 'roomAccessories'
  | 'identifySwitches'
  | 'nothingToIdentify'
  | 'bridgeFull'
  | 'expired';

/** What becomes of one accessory. */
export type Fate =
  | { action: 'add' | 'keep' | 'hand over' }
  /** `isHeld`: the settings may only be mistaken, so it stays beyond its date while they are as they are. */
  | { action: 'retire'; reason: RetireReason; isHeld: boolean }
  /** It seems unwanted, and stays as it is until the devices have answered or the settings can be read. */
  | { action: 'undecided' }
  | { action: 'remove'; reason: RemoveReason };

interface CommonStep<C extends Context> {
  fate: Fate;
  /** Nothing for one that is added. */
  cached?: Cached<C>;
  /** As it is to be. */
  context: C;
  /** It is to be added, but not yet. It keeps its seat on the bridge meanwhile. */
  isEarly?: boolean;
}

export interface DeviceStep extends CommonStep<DeviceContext> {
  place: Place;
  link: Link;
}

/** Channels or bays of one unit that a room's accessory shows and switches. */
export interface Reach {
  serial: string;
  kind: PositionKind;
  numbers: number[];
}

/** Something that is in a room, or may be, and that its accessory cannot reach. */
export interface Absentee {
  /** A sentence that says what it is and what to do. */
  text: string;
  mayHaveMicrophone: boolean;
  /** Its first answer may still come. */
  isAwaited: boolean;
}

export interface RoomStep extends CommonStep<RoomContext> {
  reach: Reach[];
  absentees: Absentee[];
}

export type Step = DeviceStep | RoomStep;

export type PlannedStep = Step & { serialNumber: string };

/** What the owner should know, and no accessory shows. */
export type Remark =
  | { kind: 'bridgeFull'; leftOut: number }
  | { kind: 'noSuchRooms'; wanted: string[]; rooms: string[] }
  | { kind: 'inNoRoom'; devices: string[] }
  | { kind: 'couldBeAnywhere'; devices: string[] }
  | { kind: 'undecided'; count: number }
  | { kind: 'rowsLeftOut'; rows: string[] }
  | { kind: 'otherUnit'; device: string; serial: string }
  | { kind: 'nothingWanted' };

export interface Plan {
  steps: PlannedStep[];
  places: Place[];
  remarks: Remark[];
}

export function isRoomStep(step: Step): step is RoomStep {
  return step.context.kind === 'room';
}

/** It is on the bridge to stay. */
export function isWanted({ fate }: Step): boolean {
  return fate.action === 'add' || fate.action === 'keep' || fate.action === 'hand over';
}
