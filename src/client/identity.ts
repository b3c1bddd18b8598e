import { MACS, NAME, PRODUCT, SERIAL, VERSION } from '../catalog/common';
import { Catalog, FAMILIES, OTHER_FAMILY, productOf } from '../catalog/models';
import { SCHEMA } from '../protocol/address';
import { meansNoSuchAddress } from '../protocol/codes';
import { readSchema } from '../protocol/description';
import { asText, type Value } from '../protocol/value';
import type { Outcome } from './job';
import { NO_ANSWER, type RequestQueue } from './queue';
import { CALL_MS, LOOKUP_MS, now } from './timing';
import type { DeviceInfo } from './types';

export interface Identity {
  info: DeviceInfo;
  catalog: Catalog;
  /** Whether the product code is in the catalogue. If not, `catalog` is the nearest family's. */
  known: boolean;
  /** False for another SSC product, such as a loudspeaker. */
  inFamily: boolean;
  macs: string[];
  standby: boolean;
}

const MAX_POSITIONS = 64;

function valueOf(outcome: Outcome | undefined): Value {
  return outcome && !outcome.error ? outcome.value : null;
}

/** Whether asking again could give more: a booting device may refuse for a moment what it will answer later. */
function isUncertain(outcome: Outcome): boolean {
  return outcome.error !== undefined && !meansNoSuchAddress(outcome.error.code);
}

/**
 * Asks a device what it is. Gives `'silent'` without any answer, and `'incomplete'` if a second try is worth it;
 * `lenient` takes what there is.
 */
export async function identify(queue: RequestQueue, lenient: boolean): Promise<Identity | 'silent' | 'incomplete'> {
  const read = (address: string, time: number): Promise<Outcome> =>
    queue.ask({ kind: 'read', address, deadline: now() + time });
  const asked = [PRODUCT, SERIAL, NAME, VERSION].map((address) => read(address, CALL_MS));
  await Promise.all(asked.slice(0, 2));
  // Calls are waiting, and they can do without a name.
  const impatience = setTimeout(
    () => queue.fail(NO_ANSWER, (job) => job.owner === undefined && (job.address === NAME || job.address === VERSION)),
    LOOKUP_MS,
  );
  const answers = await Promise.all(asked);
  clearTimeout(impatience);
  if (answers.every(({ error }) => typeof error?.code === 'string')) return 'silent';
  if (!lenient && answers.slice(0, 2).some(isUncertain)) return 'incomplete';
  const [product = null, serial = null, name = null, version = null] = answers.map((answer) => asText(valueOf(answer)));

  const known = productOf(product);
  let catalog = known && Catalog.of(known);
  if (!catalog) {
    const [root, ...signatures] = await Promise.all(
      [SCHEMA, ...FAMILIES.map((family) => family.signature)].map((address) => read(address, LOOKUP_MS)),
    );
    const index = signatures.findIndex((outcome) => !outcome.error);
    if (!lenient && index === -1 && signatures.some(({ error }) => error?.code === 'timeout')) return 'incomplete';
    const family = FAMILIES[index] ?? OTHER_FAMILY;
    const signature = valueOf(signatures[index]);
    const receivers = readSchema(valueOf(root), '').branches.filter((branch) => /^\/rx\d+$/.test(branch)).length;
    catalog = Catalog.of({
      family,
      channels: Math.min(MAX_POSITIONS, receivers || (family.roles.mute ? 1 : 0)),
      bays: family.roles.docked && Array.isArray(signature) ? Math.min(MAX_POSITIONS, signature.length) : 0,
    });
  }

  // The MAC address is needed to wake the device, and cannot be read once it is asleep.
  const standbyAddress = catalog.role('standby');
  const [macs, standby] = standbyAddress
    ? await Promise.all([read(MACS, LOOKUP_MS), read(standbyAddress, LOOKUP_MS)])
    : [];
  const { channels, bays } = catalog;
  return {
    info: { product, model: known?.model ?? product, serial, name, version, channels, bays },
    catalog,
    known: known !== undefined,
    inFamily: catalog.family !== OTHER_FAMILY,
    macs: macsIn(valueOf(macs)),
    standby: valueOf(standby) === true,
  };
}

export function macsIn(value: Value): string[] {
  return [value].flat().filter((mac) => typeof mac === 'string');
}
