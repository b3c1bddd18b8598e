import { PRODUCT } from '../catalog/common';
import type { SscDevice } from '../device/device';
import { isSafeToRead } from '../device/patterns';
import { covers, namesOf } from '../protocol/address';
import type { Limits } from '../protocol/description';
import type { SscError, SscErrorCode } from '../protocol/error';
import { MAX_DEPTH, type Value } from '../protocol/value';

const MAX_ADDRESSES = 5000;
/** After this many silent questions in a row, that kind of question is dropped. */
const PATIENCE = 3;

export interface Finding {
  /** Whether the device's schema lists the address. */
  listed: boolean;
  value?: Value;
  error?: SscErrorCode;
  skipped?: string;
  limits?: Limits;
  /** The datagrams that came while it was asked for. */
  raw: string[];
}

export interface Walk {
  /** The raw answers for each branch of the schema. */
  schema: Record<string, { error?: SscErrorCode; raw: string[] }>;
  addresses: Record<string, Finding>;
}

/** Reads all that a device or the catalogue lists, one address at a time. It never writes, and fails if the device falls silent. */
export async function walk(device: SscDevice, progress: (text: string) => void): Promise<Walk> {
  const identity = await device.whenIdentified();
  /** One address may go unanswered. If the product code does too, or another unit gives it, the report would only look complete. */
  const assertThere = async (): Promise<void> => {
    const serial = identity.info.serial ?? undefined;
    await device.read(PRODUCT, { serial }).catch(() => device.read(PRODUCT, { serial }));
  };
  let raw: string[] = [];
  device.tap((text) => raw.push(text));
  const schema: Walk['schema'] = {};
  const listed = new Set<string>();
  const branches = [''];
  for (const branch of branches) {
    progress(`Listing ${branch || '/'}`);
    const record: Walk['schema'][string] = (schema[branch || '/'] = { raw: (raw = []) });
    try {
      const level = await device.schema(branch);
      for (const leaf of level.leaves) {
        if (listed.size < MAX_ADDRESSES) {
          listed.add(leaf);
        }
      }
      if (branches.length < MAX_ADDRESSES && namesOf(branch).length < MAX_DEPTH - 1) {
        branches.push(...level.branches);
      }
    } catch (error) {
      record.error = (error as SscError).code;
      if (typeof record.error !== 'number') {
        await assertThere();
      }
    }
  }

  const entries = device.identity?.catalog.specs;
  const all = [...new Set([...listed, ...(entries?.keys() ?? [])])].sort();
  const addresses: Walk['addresses'] = {};
  let silentLimits = 0;
  for (const [i, address] of all.entries()) {
    progress(`Reading ${i + 1} of ${all.length}: ${address}`);
    const finding: Finding = (addresses[address] = { listed: listed.has(address), raw: (raw = []) });
    const entry = entries?.get(address);
    if (entry?.type === 'meta' || covers('/osc/state', address)) {
      finding.skipped = 'part of the protocol';
    }
    if (finding.skipped) {
      continue;
    }
    // On some products, reading an action sets it off.
    if (!isSafeToRead(address, identity)) {
      finding.skipped = 'an action';
    } else {
      const { value, code } = await device.readRaw(address);
      Object.assign(finding, code === undefined ? { value } : { error: code });
      if (typeof code === 'string' || code === 503) {
        raw = [];
        await assertThere();
      }
    }
    if (silentLimits >= PATIENCE || finding.error === 'timeout') {
      continue;
    }
    try {
      finding.limits = await device.limits(address);
      silentLimits = 0;
    } catch (error) {
      if ((error as SscError).code === 'timeout') {
        silentLimits++;
      }
    }
  }
  raw = [];
  await assertThere();
  return { schema, addresses };
}
