import { isDisruptive, isReadable, soundsLikeAction } from '../catalog/models';
import type { SscDevice } from '../client/device';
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

export interface Survey {
  /** The raw answers for each branch of the schema. */
  schema: Record<string, { error?: SscErrorCode; raw: string[] }>;
  addresses: Record<string, Finding>;
}

/** Reads all that a device or the catalogue lists, one address at a time. It never writes. */
export async function survey(device: SscDevice, progress: (text: string) => void): Promise<Survey> {
  let raw: string[] = [];
  device.tap((text) => raw.push(text));
  const schema: Survey['schema'] = {};
  const listed = new Set<string>();
  const branches = [''];
  for (const branch of branches) {
    progress(`Listing ${branch || '/'}`);
    const record: Survey['schema'][string] = (schema[branch || '/'] = { raw: (raw = []) });
    try {
      const level = await device.schema(branch);
      for (const leaf of level.leaves) if (listed.size < MAX_ADDRESSES) listed.add(leaf);
      if (branches.length < MAX_ADDRESSES && namesOf(branch).length < MAX_DEPTH - 1) branches.push(...level.branches);
    } catch (error) {
      record.error = (error as SscError).code;
      if (device.status !== 'online') break;
    }
  }

  const entries = device.identity?.catalog.entries;
  const all = [...new Set([...listed, ...(entries?.keys() ?? [])])].sort();
  const addresses: Survey['addresses'] = {};
  let silentLimits = 0;
  for (const [i, address] of all.entries()) {
    progress(`Reading ${i + 1} of ${all.length}: ${address}`);
    const finding: Finding = (addresses[address] = { listed: listed.has(address), raw: (raw = []) });
    const entry = entries?.get(address);
    if (entry?.type === 'meta' || covers('/osc/state', address)) finding.skipped = 'part of the protocol';
    else if (device.status !== 'online') finding.skipped = 'the device stopped answering';
    if (finding.skipped) continue;
    // On some products, reading an action sets it off.
    if (entry && device.identity?.known ? !isReadable(entry) : isDisruptive(address) || soundsLikeAction(address))
      finding.skipped = 'an action';
    else {
      // Not `get`, which would turn a transmitter's error into null and hide the code that we want to learn.
      const outcome = await device
        .call(address, (call) => call.ask('read', address, null, { aliases: entry?.aliases }))
        .catch((error: SscError) => ({ error }));
      if (outcome.error) finding.error = outcome.error.code;
      else finding.value = outcome.value;
    }
    if (silentLimits >= PATIENCE || finding.error === 'timeout') continue;
    try {
      finding.limits = await device.limits(address);
      silentLimits = 0;
    } catch (error) {
      if ((error as SscError).code === 'timeout') silentLimits++;
    }
  }
  raw = [];
  return { schema, addresses };
}
