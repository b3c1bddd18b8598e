import type { Network } from '../options';

const RETRANSMIT_MS = 200;
const LONGEST_RETRANSMIT_MS = 120_000;

interface Segment {
  readonly deliver: () => void;
  readonly bytes: number;
  /** It arrives only if its sender goes on sending it. */
  isLost: boolean;
  /** Runs while it travels. */
  timer?: NodeJS.Timeout;
}

/** One direction of a TCP connection. The network can make things late, but they keep their order. */
export class Lane {
  /** How many are under way. */
  bytes = 0;
  private readonly segments: Segment[] = [];
  private retry: NodeJS.Timeout | undefined;

  constructor(
    private readonly network: Network,
    private readonly random: () => number,
  ) {}

  /** `trips` is how often the network is crossed before it arrives. */
  send(deliver: () => void, bytes = 0, trips = 1): void {
    let travel = 0;
    let retransmission = 0;
    for (let trip = 0; trip < trips; trip++) {
      travel += this.travelTime();
      retransmission += this.retransmissionTime();
    }
    const segment: Segment = { deliver, bytes, isLost: this.isHeld || retransmission > 0 };
    this.segments.push(segment);
    this.bytes += bytes;
    if (travel + retransmission === 0) {
      this.deliverArrived();
      return;
    }
    segment.timer = setTimeout(() => {
      segment.timer = undefined;
      this.deliverArrived();
    }, travel + retransmission);
  }

  /** The sender has given up. What is merely on its way still arrives, up to the first gap. */
  dropLost(): void {
    const firstLost = this.segments.findIndex(({ isLost }) => isLost || this.isHeld);
    if (firstLost >= 0) {
      this.dropFrom(firstLost);
    }
  }

  clear(): void {
    this.dropFrom(0);
    clearTimeout(this.retry);
    this.retry = undefined;
  }

  private get isHeld(): boolean {
    return this.network.loss >= 1;
  }

  private dropFrom(index: number): void {
    for (const { timer, bytes } of this.segments.splice(index)) {
      clearTimeout(timer);
      this.bytes -= bytes;
    }
  }

  private deliverArrived(): void {
    while (!this.retry) {
      const [first] = this.segments;
      if (!first || first.timer) {
        return;
      }
      if (this.isHeld) {
        first.isLost = true;
        this.retryLater();
        return;
      }
      this.segments.shift();
      this.bytes -= first.bytes;
      first.deliver();
    }
  }

  /** Nothing tells when `loss` is lowered, so it has to be looked at again. */
  private retryLater(): void {
    this.retry = setTimeout(() => {
      this.retry = undefined;
      this.deliverArrived();
    }, RETRANSMIT_MS);
  }

  private travelTime(): number {
    const { delay, jitter } = this.network;
    return jitter > 0 ? delay + this.random() * jitter : delay;
  }

  private retransmissionTime(): number {
    const { loss } = this.network;
    if (loss <= 0 || this.isHeld) {
      return 0;
    }
    let total = 0;
    for (let wait = RETRANSMIT_MS; wait < LONGEST_RETRANSMIT_MS && this.random() < loss; wait *= 2) {
      total += wait;
    }
    return total;
  }
}
