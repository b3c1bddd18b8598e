import { isPattern } from '../protocol/address';
import type { SscError } from '../protocol/error';
import type { Value } from '../protocol/value';
import type { Call } from './call';
import { expand } from './expansion';
import type { Subscriptions } from './subscriptions';
import { HEARTBEAT_MS } from './timing';

export type Hear = (address: string, value: Value, error?: SscError) => void;

/** One user's interest in an address or a pattern. It outlives connections, and moves along with the device. */
export class Subscriber {
  private source: Subscriptions | undefined;
  private stops: (() => void)[] = [];
  private retry: NodeJS.Timeout | undefined;

  constructor(
    private readonly target: string,
    private readonly hear: Hear,
    private readonly fail: (error: SscError) => void,
  ) {}

  attach(source: Subscriptions, startCall: () => Call): void {
    if (source === this.source) return;
    this.detach();
    this.source = source;
    if (!isPattern(this.target)) return this.listen(source, [this.target]);
    expand(this.target, 'read', startCall()).then(
      (addresses) => {
        if (source === this.source && this.stops.length === 0) this.listen(source, addresses);
      },
      (error: SscError) => {
        if (source !== this.source) return;
        if (typeof error.code === 'number') return this.fail(error);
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
    for (const stop of this.stops) stop();
    this.stops = [];
    this.source = undefined;
  }

  private listen(source: Subscriptions, addresses: readonly string[]): void {
    this.stops = addresses.map((address) => source.watch(address, (value, error) => this.hear(address, value, error)));
  }
}
