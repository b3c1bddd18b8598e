import type { BuildingStatus } from '../board/bridge-report';
import type { Tree } from '../protocol/value';
import { type Heartbeat, SILENCE_MS } from './heartbeat';
import { type Published, StateSet, stateOf, toPublished } from './state-set';
import type { TopicHolders } from './topic-holders';

/** Stands for the sender of the first release's states, which name none and have no status. */
export const NO_BRIDGE = 'unnamed';
/** A building that has just come up in a message has this long to show that it is there. */
const FIRST_WORD_MS = 5000;
/** One without heartbeats sends all its states around the moment when it says `online`. */
const AGAIN_MS = { before: 1000, after: 5000 };

/**
 * What is known of one other building, and whether that is current. The time is handed in.
 * A bridge node proves it with heartbeats. The flows of earlier releases have only their status.
 */
export class Building {
  /** Its last heartbeat did not fit the states that are held. */
  isOutOfStep = false;
  /** Of its last heartbeat. */
  sender: string | undefined;
  private readonly states = new StateSet();
  /** From before its restart or this bridge's, and not told again so far. They claim nothing. */
  private readonly awaited = new StateSet();
  private hasHeartbeats = false;
  private provenAt = -Infinity;
  private isStarting = false;
  private status: { word: 'online' | 'offline'; time: number } | undefined;
  /** A state from before `since` that has not come again by `dueAt` is one of a device that has been removed. */
  private rollCall: { since: number; dueAt: number } | undefined;

  /** `bridge` is its status topic. It keeps `holders` told of its topics. */
  constructor(
    readonly bridge: string,
    private readonly firstHeardAt: number,
    private readonly holders: TopicHolders<Building>,
  ) {}

  get topics(): string[] {
    return [...this.states.all.keys(), ...this.awaited.all.keys()];
  }

  get entries(): [string, Published][] {
    return [...this.states.all, ...this.awaited.all];
  }

  /** Of the texts of its states together. */
  get length(): number {
    return this.states.length + this.awaited.length;
  }

  get(topic: string): Published | undefined {
    return this.states.all.get(topic) ?? this.awaited.all.get(topic);
  }

  statusAt(time: number, isBrokerHeard: boolean): BuildingStatus {
    const saysOnline = this.status?.word === 'online' || this.bridge === NO_BRIDGE;
    const isCurrent = this.hasHeartbeats ? time - this.provenAt < SILENCE_MS : saysOnline;
    if (isCurrent && isBrokerHeard) {
      return this.hasHeartbeats && this.isStarting ? 'starting' : 'online';
    }
    const isNew = time - this.firstHeardAt < FIRST_WORD_MS && this.status?.word !== 'offline';
    return isNew ? 'connecting' : 'offline';
  }

  onState(topic: string, state: Tree, time: number, isRetained: boolean): void {
    // Only a bridge node adds `building`. What is retained may be left from whatever ran there before.
    const isOfNode = 'building' in state;
    if (isOfNode || !isRetained) {
      this.hasHeartbeats = isOfNode;
    }
    this.awaited.delete(topic);
    this.states.set(topic, toPublished(state, time));
    this.holders.add(topic, this);
  }

  /** Takes a state that it had before this bridge started. */
  remember(topic: string, state: Tree): void {
    this.hasHeartbeats ||= 'building' in state;
    this.awaited.set(topic, toPublished(withoutClaim(state), -Infinity));
    this.holders.add(topic, this);
  }

  /** Another building has published under the topic. Only one that sends heartbeats would say if it had given that up. */
  onTopicTaken(topic: string): void {
    if (!this.hasHeartbeats) {
      this.remove(topic);
    }
  }

  remove(topic: string): void {
    this.states.delete(topic);
    this.awaited.delete(topic);
    this.holders.delete(topic, this);
  }

  /** `subscribedAt` is given for a status that the broker had retained. */
  onStatus(word: 'online' | 'offline', time: number, subscribedAt: number | undefined): void {
    const isNews = this.status?.word !== word || subscribedAt !== undefined;
    this.status = { word, time };
    if (word === 'offline') {
      this.provenAt = -Infinity;
      this.rollCall = undefined;
    } else if (isNews) {
      this.rollCall = { since: subscribedAt ?? time - AGAIN_MS.before, dueAt: time + AGAIN_MS.after };
    }
  }

  /** A broker that has started again may have lost the status, and sends no last will for a building that died meanwhile. */
  onNewConnection(subscribedAt: number): void {
    if (this.status && this.status.time < subscribedAt) {
      this.status = undefined;
    }
  }

  /** Gives the topics that have changed. */
  onHeartbeat({ sender, status, digest, topics }: Heartbeat, time: number): string[] {
    this.sender = sender;
    this.hasHeartbeats = true;
    if (status === 'shared') {
      this.provenAt = -Infinity;
      this.isOutOfStep = false;
      return [];
    }
    this.isStarting = status === 'starting';
    const changed = topics ? this.setAsideAllBut(new Set(topics)) : [];
    this.isOutOfStep = digest !== this.states.digest;
    if (this.isOutOfStep) {
      return changed;
    }
    this.provenAt = time;
    if (this.isStarting) {
      return changed;
    }
    const gone = [...this.awaited.all.keys()];
    for (const topic of gone) {
      this.remove(topic);
    }
    return gone;
  }

  /** Gives the topics that have gone. */
  endRollCall(time: number): string[] {
    const { rollCall } = this;
    if (!rollCall || time < rollCall.dueAt) {
      return [];
    }
    this.rollCall = undefined;
    const isMissing = (topic: string): boolean => (this.get(topic)?.time ?? 0) < rollCall.since;
    const missing = this.hasHeartbeats ? [] : this.topics.filter(isMissing);
    for (const topic of missing) {
      this.remove(topic);
    }
    return missing;
  }

  private setAsideAllBut(topics: ReadonlySet<string>): string[] {
    const others = [...this.states.all].filter(([topic]) => !topics.has(topic));
    for (const [topic, state] of others) {
      this.states.delete(topic);
      this.awaited.set(topic, toPublished(withoutClaim(stateOf(state)), state.time));
    }
    return others.map(([topic]) => topic);
  }
}

function withoutClaim(state: Tree): Tree {
  return { ...state, online: false, attention: [] };
}
