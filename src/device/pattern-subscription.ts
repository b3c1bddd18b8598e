import { HEARTBEAT_MS } from '../connection/timing';
import type { Subscriptions } from '../connection/udp/subscriptions';
import { isPattern } from '../protocol/address';
import { invalid, sscError, type SscError } from '../protocol/error';
import type { Value } from '../protocol/value';
import type { Call } from './call';
import { expand } from './patterns';

const MAX_WATCHED = 2000;

export type Hear = (address: string, value: Value, error?: SscError) => void;

/** One user's interest in an address or a pattern. It outlives connections, and moves along with the device. */
export class PatternSubscription {
  private source: Subscriptions | undefined;
  private stops: (() => void)[] = [];
  private retry: NodeJS.Timeout | undefined;

  constructor(
    private readonly target: string,
    private readonly hear: Hear,
    private readonly fail: ((error: SscError) => void) | undefined,
  ) {}

  attach(source: Subscriptions, startCall: () => Call): void {
    if (source === this.source) {
      return;
    }
    this.detach();
    this.source = source;
    const { identity } = startCall();
    if (identity.catalog.specs.get(this.target)?.actsOnRead) {
      return this.refuse(invalid('This address is an action, and holds no value.', 'Choose another.'));
    }
    if (!isPattern(this.target)) {
      return this.listen(source, [this.target]);
    }
    expand(this.target, 'read', identity, (branch) => startCall().schema(branch)).then(
      (addresses) => {
        if (source === this.source && this.stops.length === 0) {
          this.listen(source, addresses);
        }
      },
      (error: SscError) => {
        if (source !== this.source) {
          return;
        }
        if (typeof error.code === 'number') {
          return this.fail?.(error);
        }
        clearTimeout(this.retry);
        this.retry = setTimeout(() => {
          this.source = undefined;
          this.attach(source, startCall);
        }, HEARTBEAT_MS);
      },
    );
  }

  detach(): void {
    clearTimeout(this.retry);
    for (const stop of this.stops) {
      stop();
    }
    this.stops = [];
    this.source = undefined;
  }

  private listen(source: Subscriptions, addresses: readonly string[]): void {
    if (source.size + addresses.length > MAX_WATCHED) {
      return this.refuse(
        sscError('busy', `More than ${MAX_WATCHED} of its addresses would be watched.`, 'Subscribe to fewer.'),
      );
    }
    this.stops = addresses.map((address) => source.watch(address, (value, error) => this.hear(address, value, error)));
  }

  private refuse(error: SscError): void {
    queueMicrotask(() => this.fail?.(error));
  }
}
