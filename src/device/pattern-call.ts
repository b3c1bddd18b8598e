import { isPattern } from '../protocol/address';
import { revise, sscError, type SscError, toSscError } from '../protocol/error';
import type { Value } from '../protocol/value';
import type { BacklogShare } from './backlog';
import type { Call, CallOptions, WriteOutcome, Written } from './call';
import { assertWritable } from './guards';
import { expand, expandAtOnce, matches } from './patterns';

type AddressResult = { value: Value; error?: undefined } | { error: SscError };

/** What gives an error its device and address. */
interface Explainer {
  explain(cause: unknown, address?: string): SscError;
}

/** A get or a set of what is `requested`: a pattern that stands for several addresses, or a single one. */
export class PatternCall {
  constructor(
    private readonly call: Call,
    private readonly share: BacklogShare,
    private readonly requested: string,
    private readonly options: CallOptions,
    private readonly device: Explainer,
  ) {}

  async readPattern(): Promise<Value> {
    const { call, requested } = this;
    const matching =
      expandAtOnce(requested, 'read', call.identity) ??
      (await expand(requested, 'read', call.identity, (branch) => call.schema(branch)));
    const addresses = this.narrow(matching);
    this.share.claim(addresses.length);
    const read = (address: string): Promise<AddressResult> =>
      call.read(address).then(
        (value) => ({ value }),
        (error: SscError) => ({ error }),
      );
    return this.gather(addresses, await Promise.all(addresses.map(read)));
  }

  /** The writes have their place in the order before this returns. */
  write(value: Value): Promise<Written> {
    const { call, requested } = this;
    const known = isPattern(requested) ? expandAtOnce(requested, 'write', call.identity) : [requested];
    if (known?.every((address) => call.isPrepared(address, value))) {
      return this.send(this.narrow(known), () => value);
    }
    return this.prepareAndSend(known, value);
  }

  private async prepareAndSend(known: readonly string[] | undefined, value: Value): Promise<Written> {
    const { call, requested } = this;
    const release = call.reserve((address) => matches(requested, address));
    try {
      const matching =
        known ?? (await expand(requested, 'write', call.identity, (branch) => call.brief().schema(branch)));
      const addresses = this.narrow(matching);
      const values = await Promise.all(addresses.map((address) => call.prepare(address, value)));
      return this.send(addresses, (i) => values[i] ?? value);
    } finally {
      release();
    }
  }

  private send(addresses: readonly string[], valueAt: (index: number) => Value): Promise<Written> {
    this.share.claim(addresses.length);
    if (isPattern(this.requested)) {
      const writing = gatherOutcomes(addresses, (address, i, done) => this.writeMatch(address, valueAt(i), done));
      return writing.then((outcomes) => this.gatherWrites(addresses, outcomes));
    }
    return new Promise((resolve, reject) => {
      this.call.write(this.requested, valueAt(0), (outcome) =>
        outcome.error ? reject(outcome.error) : resolve(outcome),
      );
    });
  }

  /** A pattern may turn out to match an address that needs consent. */
  private writeMatch(address: string, value: Value, done: (outcome: WriteOutcome) => void): void {
    const spec = this.call.identity.catalog.specs.get(address);
    const isKnownHarmless = spec !== undefined && !spec.disruptive;
    try {
      if (!isKnownHarmless) {
        assertWritable(address, this.options);
      }
    } catch (error) {
      done({ error: toSscError(error) });
      return;
    }
    this.call.write(address, value, done);
  }

  private narrow(addresses: readonly string[]): readonly string[] {
    const { only } = this.options;
    const left = only ? addresses.filter(only) : addresses;
    if (left.length === 0) {
      throw sscError(
        404,
        'None of its addresses belongs to the chosen channels.',
        'Check the pattern and the channel.',
      );
    }
    return left;
  }

  private gatherWrites(addresses: readonly string[], outcomes: readonly WriteOutcome[]): Written {
    return {
      value: this.gather(addresses, outcomes),
      adapted: outcomes.some((outcome) => !outcome.error && outcome.adapted),
      superseded: outcomes.some((outcome) => !outcome.error && outcome.superseded),
    };
  }

  /** All of a pattern that could be done has been. This gives it, or throws with what could not. */
  private gather(addresses: readonly string[], outcomes: readonly AddressResult[]): Record<string, Value> {
    const values: Record<string, Value> = {};
    const failures: Record<string, SscError> = {};
    for (const [i, outcome] of outcomes.entries()) {
      const address = addresses[i] ?? this.requested;
      if (outcome.error) {
        failures[address] = this.device.explain(outcome.error, address);
      } else {
        values[address] = outcome.value;
      }
    }
    const errors = Object.values(failures);
    if (!errors[0]) {
      return values;
    }
    const note = `(${errors.length} of the ${addresses.length} addresses of ${this.requested} failed.)`;
    throw revise(errors[0], { note }, { address: this.requested, values, failures });
  }
}

/** Starts a write for each address. It takes callbacks, since a promise for each is a noticeable part of muting a campus. */
export function gatherOutcomes(
  addresses: readonly string[],
  write: (address: string, index: number, done: (outcome: WriteOutcome) => void) => void,
): Promise<WriteOutcome[]> {
  return new Promise((resolve) => {
    const outcomes = new Array<WriteOutcome>(addresses.length);
    let open = addresses.length;
    addresses.forEach((address, i) => {
      write(address, i, (outcome) => {
        outcomes[i] = outcome;
        open--;
        if (open === 0) {
          resolve(outcomes);
        }
      });
    });
    if (addresses.length === 0) {
      resolve(outcomes);
    }
  });
}
