import { PRODUCT } from '../catalog/common';
import type { Identity } from '../connection/identity';
import type { SscDevice } from '../device/device';
import { isSafeToRead } from '../device/patterns';
import { covers, namesOf } from '../protocol/address';
import { meansUnavailable } from '../protocol/codes';
import type { Limits } from '../protocol/description';
import { isRefusal, type SscErrorCode, toSscError } from '../protocol/error';
import { MAX_DEPTH, type Value } from '../protocol/value';
import type { ShowProgress } from './progress';

const MAX_ADDRESSES = 5000;
/** After this many unanswered questions in a row, the device is no longer asked for limits. */
const MOST_SILENT_LIMITS = 3;

/** What was found at one address. */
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

interface BranchFinding {
  error?: SscErrorCode;
  raw: string[];
}

export interface Walk {
  /** The raw answers for each branch of the schema. */
  schema: Record<string, BranchFinding>;
  addresses: Record<string, Finding>;
}

/** Reads all that a device or the catalogue lists, one address at a time. It never writes, and fails if the device falls silent. */
export async function walk(device: SscDevice, show: ShowProgress): Promise<Walk> {
  return new Walker(device, await device.whenIdentified(), show).run();
}

class Walker {
  /** The leaves of the device's own schema. */
  private readonly listed = new Set<string>();
  /** Where the datagrams go that come now. */
  private recording: string[] = [];
  private silentLimits = 0;

  constructor(
    private readonly device: SscDevice,
    private readonly identity: Identity,
    private readonly show: ShowProgress,
  ) {
    device.tap((text) => this.recording.push(text));
  }

  async run(): Promise<Walk> {
    const schema = await this.readSchema();
    const all = [...new Set([...this.listed, ...this.identity.catalog.specs.keys()])].sort();
    const addresses: Walk['addresses'] = {};
    for (const [i, address] of all.entries()) {
      this.show(`Reading ${i + 1} of ${all.length}: ${address}`);
      addresses[address] = await this.examine(address);
    }
    this.startRecording();
    await this.assertStillThere();
    return { schema, addresses };
  }

  /** Gives the list that the datagrams go to from now on. */
  private startRecording(): string[] {
    this.recording = [];
    return this.recording;
  }

  private async readSchema(): Promise<Walk['schema']> {
    const schema: Walk['schema'] = {};
    // This list grows while it is worked through.
    const branches = [''];
    for (const branch of branches) {
      this.show(`Listing ${branch || '/'}`);
      const finding: BranchFinding = { raw: this.startRecording() };
      schema[branch || '/'] = finding;
      try {
        const level = await this.device.schema(branch);
        for (const leaf of level.leaves) {
          if (this.listed.size < MAX_ADDRESSES) {
            this.listed.add(leaf);
          }
        }
        const mayGoDeeper = branches.length < MAX_ADDRESSES && namesOf(branch).length < MAX_DEPTH - 1;
        if (mayGoDeeper) {
          branches.push(...level.branches);
        }
      } catch (cause) {
        const error = toSscError(cause);
        finding.error = error.code;
        if (!isRefusal(error)) {
          await this.assertStillThere();
        }
      }
    }
    return schema;
  }

  private async examine(address: string): Promise<Finding> {
    const finding: Finding = { listed: this.listed.has(address), raw: this.startRecording() };
    const isMachinery = this.identity.catalog.specs.get(address)?.type === 'meta' || covers('/osc/state', address);
    if (isMachinery) {
      return { ...finding, skipped: 'part of the protocol' };
    }
    // On some products, reading an action sets it off.
    if (isSafeToRead(address, this.identity)) {
      await this.readValue(address, finding);
    } else {
      finding.skipped = 'an action';
    }
    if (this.silentLimits < MOST_SILENT_LIMITS && finding.error !== 'timeout') {
      await this.readLimits(address, finding);
    }
    return finding;
  }

  private async readValue(address: string, finding: Finding): Promise<void> {
    const { value, code } = await this.device.readRaw(address);
    if (code === undefined) {
      finding.value = value;
      return;
    }
    finding.error = code;
    const mayBeGone = typeof code === 'string' || meansUnavailable(code);
    if (mayBeGone) {
      // What comes next says nothing of this address.
      this.startRecording();
      await this.assertStillThere();
    }
  }

  private async readLimits(address: string, finding: Finding): Promise<void> {
    try {
      finding.limits = await this.device.limits(address);
      this.silentLimits = 0;
    } catch (error) {
      if (toSscError(error).code === 'timeout') {
        this.silentLimits++;
      }
    }
  }

  /** One address may go unanswered. If the product code does too, or another unit gives it, the report would only look complete. */
  private async assertStillThere(): Promise<void> {
    const read = (): Promise<Value> => this.device.read(PRODUCT, { serial: this.identity.info.serial ?? undefined });
    await read().catch(read);
  }
}
