import { createHash } from 'node:crypto';
import { buildingOf } from '../board/remote';
import type { Tile } from '../board/tile';
import { now } from '../connection/timing';
import { type Published, StateSet, stateOf, toPublished } from './state-set';
import { stateTopic, topicOf } from './topics';

/** A broker drops what it cannot pass on fast enough, so repairs come in portions. */
const MOST_REPAIRS = 500;
/** Some brokers take no message over 128 KB. */
const STATES_IN_A_MESSAGE = 100;

/** A message for the broker. */
export interface Publication {
  topic: string;
  payload: unknown;
  retain?: true;
}

/** The last that has been heard under a state's topic. */
export interface Retained extends Published {
  /** It names this building. */
  isOwn: boolean;
}

/** Keeps this building's states on the broker, and nothing else that names this building. */
export class Publisher {
  readonly states = new StateSet();
  private readonly topicsByKey = new Map<string, string>();

  constructor(
    private readonly bridge: string,
    private readonly onBroker: ReadonlyMap<string, Retained>,
    private readonly publish: (message: Publication) => void,
  ) {}

  put({ key, ...fields }: Tile): void {
    const usualTopic = this.topicsByKey.get(key) ?? this.freeTopicOf(fields);
    const entry = createHash('sha256').update(key).digest('hex').slice(0, 12);
    const entryTopic = topicOf(this.bridge, `entry/${entry}`);
    const topic = usualTopic ?? entryTopic;
    const state = { ...fields, bridge: this.bridge, building: buildingOf(this.bridge) };
    const published = toPublished(topic === entryTopic ? { ...state, entry } : state, now());
    this.topicsByKey.set(key, topic);
    this.states.set(topic, published);
    this.send(topic, published);
  }

  /** Gives the topic that the tile had. */
  remove(key: string): string | undefined {
    const topic = this.topicsByKey.get(key);
    if (topic === undefined) {
      return undefined;
    }
    this.topicsByKey.delete(key);
    this.states.delete(topic);
    // The unit may be in another building by now.
    if (this.onBroker.get(topic)?.isOwn !== false) {
      this.clear(topic);
    }
    return topic;
  }

  /** A broker that has started again may have lost them. */
  publishAll(): void {
    for (const [topic, state] of this.states.all) {
      if (!this.givesWay(topic, state)) {
        this.send(topic, state);
      }
    }
  }

  /** For another building that has missed some. They come in few messages, and apart from the topics that others watch. */
  sendToBuildings(): void {
    const states = [...this.states.all];
    for (let start = 0; start < states.length; start += STATES_IN_A_MESSAGE) {
      const portion = states.slice(start, start + STATES_IN_A_MESSAGE).map(([topic, state]) => [topic, stateOf(state)]);
      this.publish({ topic: topicOf(this.bridge, 'states'), payload: Object.fromEntries(portion) });
    }
  }

  /** Publishes again what should have come back by now. Something that was sent at `time` has. */
  repair(time: number): void {
    const isLost = ([topic, state]: [string, Published]): boolean => {
      const retained = this.onBroker.get(topic);
      const isOfOther = retained?.isOwn === false && (retained.online || !state.online);
      return state.time < time && retained?.text !== state.text && !isOfOther;
    };
    for (const [topic, state] of [...this.states.all].filter(isLost).slice(0, MOST_REPAIRS)) {
      this.send(topic, state);
    }
  }

  /** Clears the states of devices that have left this building, also while it was not running. */
  clearLeftovers(): void {
    const leftovers = [...this.onBroker].filter(([topic, { isOwn }]) => isOwn && !this.states.all.has(topic));
    for (const [topic] of leftovers.slice(0, MOST_REPAIRS)) {
      this.clear(topic);
    }
  }

  /** Another building has the unit, and here it does not answer. */
  private givesWay(topic: string, state: Published): boolean {
    const retained = this.onBroker.get(topic);
    return retained?.isOwn === false && retained.online && !state.online;
  }

  /** A device that has never answered has no serial, and one that rooms share has a state in each. */
  private freeTopicOf({ serial, channel, bay }: Omit<Tile, 'key'>): string | undefined {
    const topic = serial ? stateTopic(serial, channel ?? bay ?? 'device') : undefined;
    return topic === undefined || this.states.all.has(topic) ? undefined : topic;
  }

  private send(topic: string, state: Published): void {
    this.publish({ topic, payload: stateOf(state), retain: true });
  }

  private clear(topic: string): void {
    this.publish({ topic, payload: '', retain: true });
  }
}
