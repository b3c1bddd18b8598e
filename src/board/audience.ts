import { randomUUID } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { now } from '../connection/timing';
import { MAX_BOARD_POLLERS, MAX_BOARD_STREAMS } from '../protocol/limits';
import { serverTime } from './clock';
import { EventStream, hasEnoughStreams } from './event-stream';
import { COMMON_HEADERS } from './http';
import type { Meters } from './meters';
import type { Update } from './tile';
import { type TileSource, Viewer, type Wish } from './viewer';

/** Changes that come together are sent together. */
const GATHER_CHANGES_MS = 10;
/** How often the audio levels are sent. */
const STEP_MS = 125;
/** In such steps: how often the meters are reviewed, and how often a page hears that the server is there. */
const STEPS_BETWEEN = { reviews: 8, heartbeats: 12 };
const POLLER_KEPT_MS = 20_000;

interface Poller {
  viewer: Viewer;
  askedAt: number;
}

/** The pages that are open. Each has an event stream, or asks for its updates. Nothing runs while there is none. */
export class Audience {
  private readonly streams = new Map<Viewer, EventStream>();
  /** By what each will give with its next request. That changes with each answer, so a lost answer shows. */
  private readonly pollers = new Map<string, Poller>();
  private gathering: NodeJS.Timeout | undefined;
  private timer: NodeJS.Timeout | undefined;
  private steps = 0;

  constructor(
    private readonly tiles: TileSource,
    private readonly meters: Meters,
    private readonly options: { control: boolean },
  ) {}

  private get viewers(): Viewer[] {
    return [...this.streams.keys(), ...Array.from(this.pollers.values(), ({ viewer }) => viewer)];
  }

  /** With `canPoll`, the client may be told to do that instead. */
  stream(request: IncomingMessage, response: ServerResponse, wish: Wish & { canPoll: boolean }): void {
    const isFull = this.streams.size >= MAX_BOARD_STREAMS;
    if (wish.canPoll && (isFull || hasEnoughStreams(request))) {
      const refusal = new EventStream(request, response);
      refusal.send({ mustPoll: true });
      refusal.end();
      return;
    }
    if (isFull) {
      response.writeHead(503, COMMON_HEADERS).end();
      return;
    }
    const viewer = new Viewer(this.tiles, wish);
    const stream = new EventStream(request, response, () => this.streams.delete(viewer));
    this.streams.set(viewer, stream);
    stream.send(this.welcome(viewer));
  }

  /** Gives what has changed since the answer that held `next`, or everything if that is not known. */
  poll(next: string | null, wish: Wish): Update {
    const known = this.pollers.get(next ?? '')?.viewer;
    const viewer = known ?? new Viewer(this.tiles, wish);
    const token = randomUUID();
    this.pollers.delete(next ?? '');
    this.pollers.set(token, { viewer, askedAt: now() });
    this.forgetPollers();
    const changes = known ? viewer.takeChanges() : this.welcome(viewer);
    return { ...changes, ...viewer.takeLevels(this.meters.levels), time: serverTime(), next: token };
  }

  onTileChanged(key: string): void {
    for (const viewer of this.viewers) {
      viewer.onTileChanged(key);
    }
    if (this.streams.size > 0) {
      this.gathering ??= setTimeout(() => this.sendChanges(), GATHER_CHANGES_MS);
    }
  }

  close(): void {
    for (const stream of this.streams.values()) {
      stream.end();
    }
    this.streams.clear();
    this.pollers.clear();
    clearTimeout(this.gathering);
    this.rest();
  }

  /** Gives the first update of a viewer that has just been added. */
  private welcome(viewer: Viewer): Update {
    const changes = viewer.takeChanges();
    this.meters.follow(this.viewers);
    this.timer ??= setInterval(() => this.step(), STEP_MS);
    return { hello: { control: this.options.control }, ...changes, time: serverTime() };
  }

  /** Of too many, the page that has waited longest goes, and gets everything again when it asks. */
  private forgetPollers(): void {
    for (const [token, { askedAt }] of this.pollers) {
      if (this.pollers.size <= MAX_BOARD_POLLERS && now() - askedAt < POLLER_KEPT_MS) {
        return;
      }
      this.pollers.delete(token);
    }
  }

  private sendChanges(): void {
    clearTimeout(this.gathering);
    this.gathering = undefined;
    for (const [viewer, stream] of this.streams) {
      stream.send(viewer.takeChanges());
    }
  }

  private step(): void {
    this.steps++;
    this.forgetPollers();
    if (this.streams.size + this.pollers.size === 0) {
      this.rest();
      return;
    }
    if (this.steps % STEPS_BETWEEN.reviews === 0) {
      this.meters.follow(this.viewers);
    }
    // The overview may change while no tile does.
    this.sendChanges();
    for (const [viewer, stream] of this.streams) {
      stream.send(viewer.takeLevels(this.meters.levels));
      if (this.steps % STEPS_BETWEEN.heartbeats === 0) {
        stream.send({ time: serverTime() });
      }
    }
  }

  private rest(): void {
    this.meters.follow([]);
    clearInterval(this.timer);
    this.timer = undefined;
  }
}
