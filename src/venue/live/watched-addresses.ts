import type { Leave, Pacer } from '../pacing';

type Stop = () => void;

/**
 * The addresses of one device that a feed watches. New ones wait for the device's turn, since a campus that is
 * subscribed all at once brings more answers than can be read in their time.
 */
export class WatchedAddresses {
  private readonly stops = new Map<string, Stop>();
  private wanted: ReadonlySet<string> = new Set();
  private turn: { leave: Leave | undefined; hasCome: boolean } | undefined;

  /** `onTurn` is called when addresses have been added. The turn lasts until `endTurn`. */
  constructor(
    private readonly pacer: Pacer,
    private readonly watch: (address: string) => Stop,
    private readonly onTurn: () => void,
  ) {}

  get isWaiting(): boolean {
    return this.turn?.hasCome === false;
  }

  /** Gives the addresses that are no longer watched. */
  set(wanted: ReadonlySet<string>): string[] {
    this.wanted = wanted;
    // The new ones come first, so that what both depend on stays subscribed.
    if ([...wanted].every((address) => this.stops.has(address))) {
      this.stopWaiting();
    } else if (!this.turn) {
      this.waitForTurn();
    } else if (this.turn.hasCome) {
      this.addWanted();
    }

    const dropped = [...this.stops.keys()].filter((address) => !wanted.has(address));
    for (const address of dropped) {
      this.stops.get(address)?.();
      this.stops.delete(address);
    }
    return dropped;
  }

  /** The first values have come, or are no longer waited for. */
  endTurn(): void {
    if (!this.isWaiting) {
      this.leave();
    }
  }

  /** Gives up its turn, or the wait for it. */
  leave(): void {
    this.turn?.leave?.();
    this.turn = undefined;
  }

  private stopWaiting(): void {
    if (this.isWaiting) {
      this.leave();
    }
  }

  private waitForTurn(): void {
    const turn: NonNullable<typeof this.turn> = { leave: undefined, hasCome: false };
    this.turn = turn;
    turn.leave = this.pacer.enter((leave) => {
      turn.leave = leave;
      turn.hasCome = true;
      this.addWanted();
      this.onTurn();
    });
  }

  private addWanted(): void {
    for (const address of this.wanted) {
      if (!this.stops.has(address)) {
        this.stops.set(address, this.watch(address));
      }
    }
  }
}
