import { isStateTopic, readRemote } from '../board/remote';
import { now } from '../connection/timing';
import { MAX_BUILDINGS, MAX_STATES, MAX_STORED_BYTES } from '../protocol/limits';
import { isTree, type Tree } from '../protocol/value';
import { type FileLocation, StoredFile, storedList } from '../venue';
import { NO_BRIDGE } from './building';
import type { BridgeMemory } from './memory';
import { stateOf } from './state-set';

const FORMAT = 1;
/** A larger state is left out, so that a few do not take the room of many. */
const MAX_STATE_BYTES = 1300;
/** What the indentation adds to a state in the file, and more. */
const BYTES_AROUND_STATE = 120;
const SAVE_MS = { afterNewCount: 2000, usual: 600_000 };
/** What says where a state belongs. No reading is kept, since none would hold. */
const LASTING = ['kind', 'serial', 'channel', 'bay', 'device', 'name', 'model', 'room', 'anyRoom'];
const OF_SENDER = ['bridge', 'building', 'entry'];

interface Stored {
  topic: string;
  state: Tree;
}

/** Remembers what the other buildings have. A broker may lose that while one is down, and then nobody would miss it. */
export class BuildingsFile {
  private readonly file: StoredFile;
  private lastCount: number;

  constructor(
    private readonly memory: BridgeMemory,
    { path, warn }: FileLocation,
  ) {
    this.file = new StoredFile(path, {
      title: 'The list of other buildings',
      ifLost: 'After a deploy or a restart, a building that is down may be missing from the board.',
      warn,
      contents: () => ({ version: FORMAT, states: this.storedStates() }),
    });
    this.restore(this.file.read(parse) ?? []);
    this.lastCount = memory.others.size;
  }

  /** Has it written soon if states have come or gone. */
  review(): void {
    const count = this.memory.others.size;
    this.file.saveWithin(count === this.lastCount ? SAVE_MS.usual : SAVE_MS.afterNewCount);
    this.lastCount = count;
  }

  close(): void {
    this.file.close();
  }

  private storedStates(): Stored[] {
    const stored: Stored[] = [];
    for (const [bridge, building] of this.memory.others.all) {
      // Without a status, such a sender could never be called silent.
      for (const [topic, published] of bridge === NO_BRIDGE ? [] : building.entries) {
        stored.push({ topic, state: lastingPartOf({ ...stateOf(published), bridge }) });
      }
    }
    return thoseThatFit(stored);
  }

  private restore(stored: readonly Stored[]): void {
    const { bridge: own, others } = this.memory;
    const known = new Set([own, NO_BRIDGE, ...others.all.keys()]);
    for (const { topic, state } of stored) {
      const bridge = readRemote(state).bridge ?? NO_BRIDGE;
      const hasRoom = others.all.has(bridge) || others.all.size < MAX_BUILDINGS;
      if (hasRoom && !known.has(bridge)) {
        others.of(bridge, now()).remember(topic, state);
      }
    }
  }
}

function thoseThatFit(stored: readonly Stored[]): Stored[] {
  const fitting: Stored[] = [];
  let room = MAX_STORED_BYTES;
  for (const each of stored) {
    const bytes = Buffer.byteLength(JSON.stringify(each));
    if (bytes <= MAX_STATE_BYTES && bytes + BYTES_AROUND_STATE < room) {
      fitting.push(each);
      room -= bytes + BYTES_AROUND_STATE;
    }
  }
  return fitting;
}

function lastingPartOf(state: Tree): Tree {
  return Object.fromEntries(Object.entries(state).filter(([key]) => LASTING.includes(key) || OF_SENDER.includes(key)));
}

function parse(contents: unknown): Stored[] {
  const states = storedList(contents, 'states', FORMAT);
  return states.slice(0, MAX_STATES).map((item) => {
    const { topic, state } = isTree(item) ? item : {};
    if (typeof topic !== 'string' || !isStateTopic(topic) || !isTree(state)) {
      throw new Error('an item has no topic or no state');
    }
    // It throws for what a board could not show.
    readRemote(state);
    return { topic, state: lastingPartOf(state) };
  });
}
