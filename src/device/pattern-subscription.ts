import type { Connection } from '../connection/connection';
import { HEARTBEAT_MS } from '../connection/timing';
import { isPattern } from '../protocol/address';
import { invalid, isRefusal, sscError, type SscError, toSscError } from '../protocol/error';
import type { Value } from '../protocol/value';
import type { Call } from './call';
import { expand } from './patterns';

const MAX_WATCHED = 2000;

export type ValueListener = (address: string, value: Value, error?: SscError) => void;

/** One user's interest in an address or a pattern. It outlives connections, and moves along with the device. */
export class PatternSubscription {
  private connection: Connection | undefined;
  private generation = 0;
  /** Each ends the watch of one address. */
  private stops: (() => void)[] = [];
  private retryTimer: NodeJS.Timeout | undefined;

  constructor(
    private readonly requested: string,
    private readonly onValue: ValueListener,
    private readonly onError: ((error: SscError) => void) | undefined,
  ) {}

  /** Listens to the unit that is on the connection now, unless it does so already. */
  attach(connection: Connection, startCall: () => Call): void {
    if (this.isAttachedTo(connection, connection.generation)) {
      return;
    }
    this.detach();
    this.connection = connection;
    this.generation = connection.generation;
    if (connection.identity?.catalog.specs.get(this.requested)?.actsOnRead) {
      this.refuse(invalid('This address is an action, and holds no value.', 'Choose another.'));
    } else if (isPattern(this.requested)) {
      void this.expandAndListen(connection, startCall);
    } else {
      this.listen(connection, [this.requested]);
    }
  }

  detach(): void {
    clearTimeout(this.retryTimer);
    for (const stop of this.stops) {
      stop();
    }
    this.stops = [];
    this.connection = undefined;
  }

  private isAttachedTo(connection: Connection, generation: number): boolean {
    return this.connection === connection && this.generation === generation;
  }

  private async expandAndListen(connection: Connection, startCall: () => Call): Promise<void> {
    const { generation } = connection;
    const isStillWanted = (): boolean =>
      this.isAttachedTo(connection, generation) && connection.generation === generation && this.stops.length === 0;
    try {
      const addresses = await expand(this.requested, 'read', startCall().identity, (branch) =>
        startCall().schema(branch),
      );
      if (isStillWanted()) {
        this.listen(connection, addresses);
      }
    } catch (cause) {
      if (!isStillWanted()) {
        return;
      }
      const error = toSscError(cause);
      if (isRefusal(error)) {
        this.onError?.(error);
        return;
      }
      clearTimeout(this.retryTimer);
      this.retryTimer = setTimeout(() => {
        if (isStillWanted()) {
          void this.expandAndListen(connection, startCall);
        }
      }, HEARTBEAT_MS);
    }
  }

  private listen(connection: Connection, addresses: readonly string[]): void {
    if (connection.watchCount + addresses.length > MAX_WATCHED) {
      this.refuse(
        sscError('busy', `More than ${MAX_WATCHED} of its addresses would be watched.`, 'Subscribe to fewer.'),
      );
      return;
    }
    this.stops = addresses.map((address) =>
      connection.watch(address, (value, error) => this.onValue(address, value, error)),
    );
  }

  /** Not at once, since whoever has subscribed has not got the function that ends it yet. */
  private refuse(error: SscError): void {
    queueMicrotask(() => this.onError?.(error));
  }
}
