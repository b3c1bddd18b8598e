// What Homebridge keeps with each cached accessory. A change of its meaning needs a new `version` and a migration.
import { isIP } from 'node:net';
import { type Endpoint, formatEndpoint, isTree, toSecure } from '../src';
import type { Slot } from './names';

export const CONTEXT_VERSION = 3;

/** The entry that an accessory belongs to, as it was last written. */
export interface Origin {
  /** Host and port in their one clean spelling. */
  key: string;
  name?: string;
  room?: string;
  serial?: string;
  /** It has been carried out, and counts no more. */
  replaces?: string;
  /** The room and name that it had before, with its unit then, and when that ended. */
  previous?: { name?: string; room?: string; serial: string; until: number };
  /** The entry had only some channels or bays of its device. */
  isShared?: true;
  /** The entry names another unit by now, which has not answered yet. */
  awaitsUnit?: true;
  /** Its unit was another entry's when it last answered, as one is that has been lent. */
  hasLostUnit?: true;
  /** Its unit last answered at another address than the entry's. */
  isUnitAway?: true;
  /** The unit has turned up at the entry's address, and nobody has said that it is the successor. */
  isStandIn?: true;
}

/** Which unit a place had, and where that answered. */
export interface PlaceRecord {
  serial: string;
  /** An IP address without `https://`, since earlier releases read no other. `endpointIn` gives the whole. */
  host: string;
  port: number;
  /** It answered on HTTPS. */
  isSecure?: true;
  /** That of the certificate with which the unit last took a password. It outlasts a time on UDP. */
  fingerprint?: string;
  /** `null` if the device was discovered. */
  origin: Origin | null;
  /** The device's own name. */
  deviceName: string | null;
  /** The room of its entry, else its own location. */
  room?: string | null;
}

interface CommonContext {
  version: typeof CONTEXT_VERSION;
  /** The name that we last gave. A ConfiguredName that differs from it is the user's. */
  name: string;
  /** Whether it has a switch. Some firmware has no mute, and a room may hold only chargers. */
  hasMute: boolean;
  /** Since when it is not wanted, in milliseconds of the wall clock. */
  retiredAt?: number;
}

/** Of a microphone, a bay, or the identify switches of a device. */
export interface DeviceContext extends CommonContext, Slot, PlaceRecord {
  /** What its entry and its device last called it. Only a change of this renames it. */
  plainName: string;
  model: string | null;
  firmware: string | null;
  /** The last known level. */
  battery: number | null;
  /** The last verdict on the battery. A low one holds until a good reading or a charger ends it. */
  low: boolean;
  /** A ceiling microphone has none. */
  hasBattery: boolean;
  /** Its unit has no such channel or bay, as a smaller successor may not. */
  lacksPosition?: true;
  /** For identify switches: the name of each, by the number of its channel or bay. */
  switches?: Record<string, string>;
}

/** One place of a room. */
export interface RoomMember extends PlaceRecord {
  kind: 'microphone' | 'bay';
  numbers: number[];
}

/** A microphone whose battery needs attention. */
export interface LowBattery {
  serial: string;
  channel: number;
  level: number | null;
  /** When it went off, in ISO form; `null` while it is on. */
  lastSeen: string | null;
}

export interface RoomContext extends CommonContext {
  kind: 'room';
  room: string;
  members: RoomMember[];
  lowBatteries: LowBattery[];
  /** The room that all its first members came from, and when. That room may be in the middle of a rename. */
  splitFrom?: { room: string; at: number };
  /** The name that it had before, and until when. Its devices may only have been moved out for others. */
  renamedFrom?: { room: string; at: number };
}

export type Context = DeviceContext | RoomContext;

export function recordsIn(contexts: readonly Context[]): PlaceRecord[] {
  return contexts.flatMap((context): PlaceRecord[] => (context.kind === 'room' ? context.members : [context]));
}

export function endpointIn({ host, port, isSecure }: PlaceRecord): Endpoint {
  return isSecure ? toSecure({ host, port }) : { host, port };
}

type Stored = Record<string, unknown>;

/** Brings a context up to date, in place. Gives nothing for one that is damaged or from a later release. Such an accessory is kept as it is. */
export function readContext(stored: unknown): Context | undefined {
  if (!isTree(stored) || !isSound(stored)) {
    return undefined;
  }
  if (stored.version === 1) {
    Object.assign(stored, { version: 2, low: false, hasBattery: true, hasMute: true, deviceName: null });
  }
  if (stored.version === 2) {
    migrateFrom2(stored as unknown as ContextOf2);
  }
  return stored.version === CONTEXT_VERSION ? (stored as unknown as Context) : undefined;
}

type ContextOf2 = Omit<DeviceContext, 'version'> & { version: number; replaced?: string };

/** Version 2 noted the room of the entry at whose address the unit answered, which is another's if two have traded addresses. */
function migrateFrom2(context: ContextOf2): void {
  const { origin, room, replaced, name } = context;
  const isIpOfOther = origin !== null && /^[\d.:]+$/.test(origin.key) && origin.key !== formatEndpoint(context);
  context.version = CONTEXT_VERSION;
  context.plainName = name;
  context.origin = origin && { ...origin, room: isIpOfOther ? undefined : (room ?? undefined), replaces: replaced };
  delete context.replaced;
}

function isSound(stored: Stored): boolean {
  const { name, kind, number, room, members, lowBatteries } = stored;
  if (typeof name !== 'string') {
    return false;
  }
  if (kind === 'room') {
    return typeof room === 'string' && isListOf(members, isMember) && isListOf(lowBatteries, isLowBattery);
  }
  const isKind = kind === 'microphone' || kind === 'bay' || kind === 'identify';
  return isKind && Number.isInteger(number) && isRecord(stored);
}

function isListOf(list: unknown, isItem: (item: Stored) => boolean): boolean {
  return Array.isArray(list) && list.every((item) => isTree(item) && isItem(item));
}

function isMember(member: Stored): boolean {
  const { numbers } = member;
  return isRecord(member) && Array.isArray(numbers) && numbers.every(Number.isInteger);
}

function isLowBattery({ serial, channel }: Stored): boolean {
  return typeof serial === 'string' && Number.isInteger(channel);
}

function isRecord({ serial, host, port, origin, room, deviceName, fingerprint }: Stored): boolean {
  const isOrigin = origin === null || (isTree(origin) && typeof origin.key === 'string');
  const texts = [room, deviceName, fingerprint, ...(isTree(origin) ? [origin.name, origin.room] : [])];
  const areTexts = texts.every((text) => typeof (text ?? '') === 'string');
  return typeof serial === 'string' && isOrigin && areTexts && isEndpoint(host, port);
}

function isEndpoint(host: unknown, port: unknown): boolean {
  const isHost = typeof host === 'string' && isIP(host.replace(/%.*/, '')) !== 0;
  return isHost && typeof port === 'number' && port >= 1 && port <= 65535;
}
