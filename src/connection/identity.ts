import { Catalog } from '../catalog/catalog';
import { MACS, NAME, PRODUCT, SERIAL, VERSION } from '../catalog/common';
import { FAMILIES, familyOf, productOf, UNKNOWN_FAMILY } from '../catalog/products';
import type { Family } from '../catalog/roles';
import { SCHEMA } from '../protocol/address';
import { meansBusy } from '../protocol/codes';
import { readSchema } from '../protocol/description';
import { asText, type Value } from '../protocol/value';
import { NO_ANSWER, Read, type ReadResult } from './udp/operation';
import type { DeviceInfo } from './info';
import type { Scheduler } from './udp/scheduler';
import { CALL_MS, LOOKUP_MS, now } from './timing';

export interface Identity {
  info: DeviceInfo;
  catalog: Catalog;
  /** Whether the product code is in the catalogue. If not, `catalog` is that of its family, which may be none. */
  known: boolean;
  macs: string[];
  standby: boolean;
  /** `undefined` until somebody has read it. */
  location?: string | null;
}

const MAX_POSITIONS = 64;

function valueOf(reading: ReadResult | undefined): Value {
  return reading && !reading.error ? reading.value : null;
}

/** Whether asking again could give more: a booting device may refuse for a moment what it will answer later. */
function isPassing({ error }: ReadResult): boolean {
  return error !== undefined && (typeof error.code === 'string' || error.code === 500 || meansBusy(error.code));
}

/**
 * Asks a device what it is. Gives `'silent'` without any answer, and `'busy'` if a second try is worth it. With
 * `lenient`, silence about an address that could place it in a family is taken as a no.
 */
export async function identify(scheduler: Scheduler, lenient: boolean): Promise<Identity | 'silent' | 'busy'> {
  const patience = (): number => Math.min(CALL_MS, LOOKUP_MS + 2 * scheduler.roundTrip.estimate);
  const read = (address: string, time: number): Promise<ReadResult> =>
    new Promise((resolve) =>
      scheduler.add(new Read(address, 'heartbeat', { order: 0, deadline: now() + time }, resolve)),
    );

  const asked = [PRODUCT, SERIAL, NAME, VERSION].map((address) => read(address, CALL_MS));
  const essentials = await Promise.all(asked.slice(0, 2));
  // Calls are waiting, and they can do without a name.
  const giveUp = (): void =>
    scheduler.fail(NO_ANSWER, ({ address, terms }) => terms?.order === 0 && (address === NAME || address === VERSION));
  const impatience = setTimeout(giveUp, patience());
  const answers = await Promise.all(asked);
  clearTimeout(impatience);
  if (answers.every(({ error }) => typeof error?.code === 'string')) {
    return 'silent';
  }
  if (essentials.some(isPassing)) {
    return 'busy';
  }

  const [product = null, serial = null, name = null, version = null] = answers.map((answer) => asText(valueOf(answer)));
  const known = productOf(product);
  const unanswered = scheduler.tick - scheduler.received;
  // A device that has replied to every request, and passed an address over, does not have it.
  const meansNo = (): boolean => lenient || scheduler.tick - scheduler.received <= unanswered + 1;
  const catalog = known
    ? Catalog.of(known)
    : await place(familyOf(product), (address) => read(address, 3 * patience()), meansNo);
  if (!catalog) {
    return 'busy';
  }

  // The MAC address is needed to wake the device, and cannot be read once it is asleep.
  const standbyAddress = catalog.control('standby');
  const [macs, standby] = standbyAddress
    ? await Promise.all([MACS, standbyAddress].map((address) => read(address, patience())))
    : [];
  const { channels, bays } = catalog;
  return {
    info: { product, model: known?.model ?? product, serial, name, version, channels, bays },
    catalog,
    known: known !== undefined,
    macs: macsIn(valueOf(macs)),
    standby: valueOf(standby) === true,
  };
}

/** Finds the family of an unknown product by its signature, and its channels by its schema. */
async function place(
  byCode: Family | undefined,
  read: (address: string) => Promise<ReadResult>,
  silenceMeansNo: () => boolean,
): Promise<Catalog | undefined> {
  const families = byCode ? [] : FAMILIES;
  const [root, ...signatures] = await Promise.all([
    Promise.all([read(SCHEMA)]),
    ...families.map(({ signature }) => Promise.all(signature.map(read))),
  ]);
  const index = signatures.findIndex((readings) => readings.every((reading) => valueOf(reading) !== null));
  const unsure = (index === -1 ? signatures.flat() : root).filter(isPassing);
  if (unsure.some(({ error }) => !silenceMeansNo() || meansBusy(error?.code))) {
    return undefined;
  }
  const family = byCode ?? families[index] ?? UNKNOWN_FAMILY;
  const receivers = readSchema(valueOf(root[0]), '').branches.filter((branch) => /^\/rx\d+$/.test(branch)).length;
  const byBay = valueOf(signatures[index]?.[0]);
  return Catalog.of({
    family,
    channels: family.roles.mute ? Math.min(MAX_POSITIONS, receivers || 1) : 0,
    bays: family.roles.docked && Array.isArray(byBay) ? Math.min(MAX_POSITIONS, byBay.length) : 0,
  });
}

export function macsIn(value: Value): string[] {
  return [value].flat().filter((mac) => typeof mac === 'string');
}
