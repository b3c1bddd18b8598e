// What the page and its server tell each other.

export type Block = Record<string, unknown>;

export function blockName(blocks: readonly Block[], index: number): string {
  const name = blocks[index]?.name;
  return typeof name === 'string' ? name : `Block ${index + 1}`;
}

/** A microphone or a bay. */
export interface Position {
  /** Its accessory's SerialNumber, by which it is excluded. */
  id: string;
  number: number;
  bay: boolean;
  name: string | null;
  /** The microphone is on, or the bay is in use. */
  present: boolean | null;
  battery: number | null;
  hasBattery: boolean;
  isExcluded: boolean;
}

/** Where something is written, or would be. */
export interface Source {
  block: number;
  /** Its place in that block's `devices`. */
  entry?: number;
  /** "Line 4 of campus.csv". */
  row?: string;
  /** That of a row without a serial, by which `exclude` can name it. */
  rowAddress?: string;
  name?: string;
  room?: string;
  channels?: string;
}

/** A unit that has accessories and does not answer. */
export interface Missing {
  serial: string;
  label: string;
  /** One for each room and each bridge that it serves. */
  sources: Source[];
}

/** How a replacement that has not been carried out yet is taken back. */
export interface Reversal {
  serial: string;
  label: string;
  /** What the replacement may have put in `exclude`. */
  exclusions: string[];
  /** Without `former`, the entry was made for the replacement. */
  entries: { block: number; entry: number; former?: { host: string; port: number; serial?: string } }[];
}

export type Status =
  | 'inHomeKit'
  | 'toBeAdded'
  | 'onceItAnswers'
  | 'inItsRoom'
  | 'withoutUnit'
  | 'retired'
  | 'excluded'
  | 'outsideRooms'
  | 'noBays'
  | 'noRoom'
  | 'noSeat'
  | 'unreadable'
  | 'notListed';

export type AccessState =
  /** `unlisted`: it has no entry. `untested`: the password of its entry has not been sent to it. */
  | { kind: 'unlisted' | 'untested' | 'accepted' | 'silent' | 'needs-password' | 'refused' | 'access-off' }
  | { kind: 'certificate'; expected: string; found: string }
  | { kind: 'switched' | 'moved'; host: string };

/** How things stand with a device that takes a password. */
export interface Access {
  state: AccessState;
  /** The items of `devices` that lead to it. There are several if rooms share it, and none for a row. */
  entries: { block: number; entry: number }[];
}

/** One device, or one room's part of it, and what the plan makes of it. */
export interface Card {
  id: string;
  host: string;
  port: number;
  address: string;
  name: string;
  serial: string | null;
  model: string | null;
  room: string | null;
  /** Set unless it answers and is of a known model. */
  problem?: string;
  positions: Position[];
  isShared: boolean;
  status: Status;
  /** Nothing if no block reaches it. */
  source?: Source;
  through?: 'entry' | 'inventory' | 'search' | 'earlier' | 'standIn';
  /** The units that it could take over from. `isLikely` unless it is in use at a place of its own. */
  predecessors: (Missing & { isLikely: boolean })[];
  /** Set if its own unit is missing. */
  missing?: Missing;
  reversal?: Reversal;
  access?: Access;
}

/** What the next restart does to one accessory. */
export interface Change {
  action: 'add' | 'handOver' | 'move' | 'reinstate' | 'retire' | 'retired' | 'remove';
  name: string;
  block: number;
  reason?: string;
  /** Serials for a hand-over, rooms for a move. */
  from?: string;
  to?: string;
  /** For one that is retired: when it goes, and what to exclude for it to go at once. */
  until?: number;
  id?: string;
}

/** `values` fill the text of that kind. */
export interface Notice {
  kind: string;
  values: Record<string, string>;
}

export interface BridgePlan {
  name: string;
  changes: Change[];
  notices: Notice[];
  /** How many accessories it will have. */
  total: number;
}

/** A block's options as the plugin reads them, whatever their spelling. */
export interface Options {
  discover: boolean;
  bays: boolean;
  microphones: boolean;
  roomAccessories: boolean;
  trace: boolean;
  lowBattery: number;
  switchMeans: string;
  identifySwitches: string;
  sensors: string[];
  complaints: string[];
}

export interface Reading {
  /** By block. */
  options: Options[];
  /** Both are empty until the first search is over. */
  cards: Card[];
  bridges: BridgePlan[];
  /** What `exclude` calls each accessory that there is. */
  cachedIds: string[];
}

export interface SearchResult {
  problems: string[];
  /** Why devices of some families may be silent. */
  causesOfSilence: string[];
}

export interface TestRequest {
  blocks: Block[];
  source: Source;
  /** The password that this entry has now was typed in this page. */
  isTyped: boolean;
}

export interface TestResult {
  /** Nothing was sent, since the password is a stored one and the host is not saved. */
  isWithheld: boolean;
}
