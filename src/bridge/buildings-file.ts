import { MAX_REMOTE_STATES } from '../board/bridge-report';
import { isStateTopic, readRemote } from '../board/remote';
import { now } from '../connection/timing';
import { isTree, type Tree } from '../protocol/value';
import { type FileLocation, StoredFile, storedList } from '../venue';
import type { BridgeMemory } from './memory';
import { MAX_BUILDINGS, NO_BRIDGE } from './other-buildings';
import { stateOf } from './state-set';

const FORMAT = 1;
/** A larger state is left out, so that all that a bridge may hold fit. */
const MAX_STATE_BYTES = 1300;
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
    return stored.filter((each) => Buffer.byteLength(JSON.stringify(each)) <= MAX_STATE_BYTES);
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

function lastingPartOf(state: Tree): Tree {
  return Object.fromEntries(Object.entries(state).filter(([key]) => LASTING.includes(key) || OF_SENDER.includes(key)));
}

function parse(contents: unknown): Stored[] {
  const states = storedList(contents, 'states', FORMAT);
  return states.slice(0, MAX_REMOTE_STATES).map((item) => {
    const { topic, state } = isTree(item) ? item : {};
    if (typeof topic !== 'string' || !isStateTopic(topic) || !isTree(state)) {
      throw new Error('an item has no topic or no state');
    }
    // It throws for what a board could not show.
    readRemote(state);
    return { topic, state: lastingPartOf(state) };
  });
}
