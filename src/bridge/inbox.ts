import { isStateTopic, readRemote } from '../board/remote';
import { now } from '../connection/timing';
import { invalid } from '../protocol/error';
import { formatCount, MAX_STATE_LENGTH, MAX_STATES } from '../protocol/limits';
import { isLongerThan } from '../protocol/size';
import { quote } from '../protocol/text';
import { isTree, type Tree } from '../protocol/value';
import type { BoardFeed } from './board-feed';
import { type Building, NO_BRIDGE } from './building';
import type { Heartbeat } from './heartbeat';
import type { BridgeMemory } from './memory';
import { type StateSet, toPublished } from './state-set';

/** Those of other buildings, and as many of its own. */
const MAX_TOPICS = 2 * MAX_STATES;

/** Takes what is heard of states and of other buildings into a bridge's memory, and passes it on to the board. */
export class Inbox {
  constructor(
    private readonly memory: BridgeMemory,
    private readonly own: StateSet,
    private readonly feed: BoardFeed,
  ) {}

  /** An empty payload clears the topic. */
  onState(topic: string, payload: unknown, isRetained: boolean): void {
    const { onBroker, others, link } = this.memory;
    if (payload === '') {
      onBroker.delete(topic);
      link.topicsOfTwin.delete(topic);
      this.changeAll(topic, (building) => building.remove(topic));
      return;
    }
    const { state, bridge, length } = readState(topic, payload);
    const isOwn = bridge === this.memory.bridge;
    if (onBroker.size < MAX_TOPICS || onBroker.has(topic)) {
      const published = toPublished(state, now());
      // The text is only held against that of a state which this building publishes.
      onBroker.set(topic, { ...published, text: this.own.all.has(topic) ? published.text : '', isOwn });
      this.lookForTwin(topic, state, { isOwn, isRetained });
    }
    if (isOwn) {
      this.changeAll(topic, (building) => building.onTopicTaken(topic));
      return;
    }
    others.assertRoomFor(bridge, topic, length);
    for (const building of others.holdersOf(topic)) {
      building.onTopicTaken(topic);
    }
    this.take(bridge, topic, state, isRetained);
  }

  /** States by topic, which a building sends when it is asked. */
  onStates(bridge: string, payload: unknown): void {
    const states = Object.entries(isTree(payload) ? payload : {}).filter(([topic]) => isStateTopic(topic));
    for (const [topic, given] of states) {
      const { state, length } = readState(topic, given);
      this.memory.others.assertRoomFor(bridge, topic, length);
      this.take(bridge, topic, state, false);
    }
  }

  onStatus(bridge: string, payload: unknown, isRetained: boolean): void {
    const { others, link } = this.memory;
    if (payload === 'online' || payload === 'offline') {
      others.of(bridge, now()).onStatus(payload, now(), isRetained ? link.subscribedAt(now()) : undefined);
    } else if (payload === '') {
      this.forgetIfSilent(bridge);
    }
  }

  /** Gives whether the building should hear from this one soon: it is new here, or has just got out of step. */
  onHeartbeat(bridge: string, heartbeat: Heartbeat): boolean {
    const building = this.memory.others.of(bridge, now());
    const wasOutOfStep = building.isOutOfStep;
    const isNew = building.sender !== heartbeat.sender && heartbeat.status !== 'shared';
    this.feed.sendStates(building.onHeartbeat(heartbeat, now()));
    return isNew || (building.isOutOfStep && !wasOutOfStep);
  }

  endRollCalls(): void {
    const { others, link } = this.memory;
    if (link.isUp(now()) && !link.isInBurst(now())) {
      this.feed.sendStates([...others.all.values()].flatMap((building) => building.endRollCall(now())));
    }
  }

  /** Somebody has cleared its status, and so says that it has been given up. */
  private forgetIfSilent(bridge: string): void {
    const { others } = this.memory;
    const building = others.all.get(bridge);
    const status = building?.statusAt(now(), true);
    if (building && status !== 'online' && status !== 'starting') {
      this.feed.sendStates(others.forget(building));
    }
  }

  private take(bridge: string, topic: string, state: Tree, isRetained: boolean): void {
    const { others } = this.memory;
    const isNew = !others.all.has(bridge);
    others.of(bridge, now()).onState(topic, state, now(), isRetained);
    // A board believes the states of a building until it is told otherwise.
    if (isNew) {
      this.feed.review();
    }
    this.feed.sendStates([topic]);
  }

  private changeAll(topic: string, change: (building: Building) => void): void {
    const { others } = this.memory;
    if (!others.has(topic)) {
      return;
    }
    for (const building of others.holdersOf(topic)) {
      change(building);
    }
    this.feed.sendStates([topic]);
  }

  /** A twin that is a bridge node gives itself away by its heartbeats. */
  private lookForTwin(topic: string, state: Tree, heard: { isOwn: boolean; isRetained: boolean }): void {
    const { topicsOfTwin } = this.memory.link;
    if (!heard.isOwn || 'building' in state) {
      topicsOfTwin.delete(topic);
    } else if (!heard.isRetained && !this.own.all.has(topic)) {
      topicsOfTwin.add(topic);
    }
  }
}

/** Throws for what a board could not show. */
function readState(topic: string, payload: unknown): { state: Tree; bridge: string; length: number } {
  const remedy = 'Clear it from the broker, and publish other things outside speechline/.';
  if (!isTree(payload)) {
    throw invalid(`${quote(payload)} under ${quote(topic)} is not a state.`, remedy);
  }
  const length = isLongerThan(payload, MAX_STATE_LENGTH) ? Infinity : JSON.stringify(payload).length;
  if (length > MAX_STATE_LENGTH) {
    const most = formatCount(MAX_STATE_LENGTH);
    throw invalid(`What is under ${quote(topic)} is not a state: it has more than ${most} characters.`, remedy);
  }
  return { state: payload, bridge: readRemote(payload).bridge || NO_BRIDGE, length };
}
