import { Catalog, countChannels } from '../../catalog/catalog';
import { MACS, NAME, PRODUCT, SERIAL, VERSION } from '../../catalog/common';
import { FAMILIES } from '../../catalog/families';
import { familyOf, productOf, UNKNOWN_FAMILY } from '../../catalog/products';
import type { Family } from '../../catalog/roles';
import { SCHEMA } from '../../protocol/address';
import { isLastingRefusal, meansBusy } from '../../protocol/codes';
import { readSchema } from '../../protocol/description';
import { isRefusal } from '../../protocol/error';
import { asText, type Value } from '../../protocol/value';
import type { ReadResult } from '../connection';
import { NO_ANSWER } from '../errors';
import { type Identity, macsIn } from '../identity';
import { CALL_MS, lookupTime, now } from '../timing';
import { Read } from './operation';
import type { Scheduler } from './scheduler';

const MAX_POSITIONS = 64;
const BASICS = [PRODUCT, SERIAL, NAME, VERSION];
/** The top-level branches under which SSC products keep their microphones. */
const MICROPHONE_BRANCH = /^\/(rx|tx|mates|mic|beam)/i;

/** `'silent'`: nothing answered. `'busy'`: something did, and a second try is worth it. */
export type IdentifyResult = Identity | 'silent' | 'busy';

interface IdentifyOptions {
  /** A device that passes over an address which could place it in a family does not have it. */
  silenceMeansNo: boolean;
  /** One of the first four questions is answered. `unanswered` are the addresses of those that are not yet. */
  onBasicAnswer(unanswered: string[]): void;
}

/** What a device is taken for. */
type Placement = Pick<Identity, 'catalog' | 'failedAnswers' | 'showsNoMicrophone'>;

/** One try at asking a device what it is. */
export class Identification {
  private readonly unansweredBasics = new Set(BASICS);

  constructor(
    private readonly scheduler: Scheduler,
    private readonly options: IdentifyOptions,
  ) {}

  async run(): Promise<IdentifyResult> {
    const basics = await this.readBasics();
    const [product, serial, name, version] = basics.map((result) => asText(valueOf(result)));
    const anyAnswered = basics.some(isAnswer);
    if (!anyAnswered) {
      return 'silent';
    }
    const essentials = basics.slice(0, 2);
    if (essentials.some(isTemporary)) {
      return 'busy';
    }

    const known = productOf(product);
    const placement: Placement | undefined = known
      ? { catalog: Catalog.of(known) }
      : await this.placeUnknownProduct(product);
    if (!placement) {
      return 'busy';
    }
    const { catalog, failedAnswers = [], showsNoMicrophone } = placement;

    // The MAC address is needed to wake the device, and cannot be read once it is asleep.
    const standbyAddress = catalog.control('standby');
    const [macs, standby] = standbyAddress ? await this.readAll([MACS, standbyAddress], this.lookupMs) : [];
    const info = {
      product: product ?? null,
      model: known?.model ?? product ?? null,
      serial: serial ?? null,
      name: name ?? null,
      version: version ?? null,
      channels: catalog.channels,
      bays: catalog.bays,
    };
    return {
      info,
      catalog,
      isKnownModel: known !== undefined,
      macs: macsIn(valueOf(macs)),
      standby: valueOf(standby) === true,
      failedAnswers: [...failedOf([...BASICS, MACS], [...basics, macs]), ...failedAnswers],
      showsNoMicrophone,
    };
  }

  /** The time for a question whose answer can be done without. */
  private get lookupMs(): number {
    return Math.min(CALL_MS, lookupTime(this.scheduler.roundTrip.estimate));
  }

  private get unansweredRequests(): number {
    return this.scheduler.lastRequestNumber - this.scheduler.repliesReceived;
  }

  private read(address: string, timeMs: number): Promise<ReadResult> {
    return new Promise((resolve) => {
      this.scheduler.ask(new Read({ address, purpose: 'identify', deadline: now() + timeMs }, resolve));
    });
  }

  private readAll(addresses: readonly string[], timeMs: number): Promise<ReadResult[]> {
    return Promise.all(addresses.map((address) => this.read(address, timeMs)));
  }

  /** Gives the product code, the serial, the name and the version. */
  private async readBasics(): Promise<ReadResult[]> {
    const essentials = Promise.all([this.readBasic(PRODUCT), this.readBasic(SERIAL)]);
    const extras = Promise.all([this.readBasic(NAME), this.readBasic(VERSION)]);
    const results = await essentials;
    // Calls are waiting, and they can do without a name.
    const giveUp = setTimeout(
      () => this.scheduler.fail(NO_ANSWER, ({ purpose }) => purpose === 'identify'),
      this.lookupMs,
    );
    results.push(...(await extras));
    clearTimeout(giveUp);
    return results;
  }

  private async readBasic(address: string): Promise<ReadResult> {
    const result = await this.read(address, CALL_MS);
    if (isAnswer(result)) {
      this.unansweredBasics.delete(address);
      this.options.onBasicAnswer([...this.unansweredBasics]);
    }
    return result;
  }

  /** Finds the family by its signature, and the channels by the schema. Gives nothing if that has to be tried again. */
  private async placeUnknownProduct(product: string | null | undefined): Promise<Placement | undefined> {
    const familyByCode = familyOf(product);
    const candidates = familyByCode ? [] : FAMILIES;
    const unansweredBefore = this.unansweredRequests;
    const timeMs = 3 * this.lookupMs;
    const [schema, signatures] = await Promise.all([
      this.read(SCHEMA, timeMs),
      Promise.all(candidates.map(({ signature }) => this.readAll(signature, timeMs))),
    ]);
    const matching = signatures.findIndex((results) => results.every((result) => valueOf(result) !== null));

    // A device that has replied to every request, and passed an address over, does not have it.
    const silenceMeansNo = this.options.silenceMeansNo || this.unansweredRequests <= unansweredBefore + 1;
    const decisive = matching === -1 ? signatures.flat() : [schema];
    const isInDoubt = (result: ReadResult): boolean =>
      isTemporary(result) && (!silenceMeansNo || meansBusy(result.error?.code));
    if (decisive.some(isInDoubt)) {
      return undefined;
    }

    const family = familyByCode ?? candidates[matching] ?? UNKNOWN_FAMILY;
    const catalog = catalogFor(family, valueOf(schema), valueOf(signatures[matching]?.[0]));
    // A device that gives its address tree has finished booting, so its refusals are true.
    if (!schema.error) {
      return { catalog, showsNoMicrophone: family === UNKNOWN_FAMILY && lacksMicrophones(schema.value) };
    }
    const signatureAddresses = candidates.flatMap(({ signature }) => signature);
    const failedSignatures = matching === -1 ? failedOf(signatureAddresses, signatures.flat()) : [];
    return { catalog, failedAnswers: [SCHEMA, ...failedSignatures] };
  }
}

/** The signature of a charger is a list with an element for each bay. */
function catalogFor(family: Family, schema: Value, signature: Value): Catalog {
  const channels = countChannels(readSchema(schema, '').branches) || 1;
  const bays = Array.isArray(signature) ? signature.length : 0;
  return Catalog.of({
    family,
    channels: family.roles.mute ? Math.min(MAX_POSITIONS, channels) : 0,
    bays: family.roles.docked ? Math.min(MAX_POSITIONS, bays) : 0,
  });
}

function lacksMicrophones(schema: Value): boolean {
  const { branches } = readSchema(schema, '');
  return branches.length > 0 && !branches.some((branch) => MICROPHONE_BRANCH.test(branch));
}

function failedOf(addresses: readonly string[], results: readonly (ReadResult | undefined)[]): string[] {
  return addresses.filter((_, i) => results[i]?.error);
}

function isAnswer({ error }: ReadResult): boolean {
  return !error || isRefusal(error);
}

function valueOf(result: ReadResult | undefined): Value {
  return result && !result.error ? result.value : null;
}

/** Whether asking again could give more: a booting device may refuse for a moment what it will answer later. */
function isTemporary({ error }: ReadResult): boolean {
  return error !== undefined && !isLastingRefusal(error);
}
