import { createHash } from 'node:crypto';
import type { Tree } from '../protocol/value';

/** A state as it is on the broker. */
export interface Published {
  /** Its JSON, which no flow can change. */
  text: string;
  online: boolean;
  /** When it was sent or heard. */
  time: number;
}

export function toPublished(state: Tree, time: number): Published {
  return { text: JSON.stringify(state), online: state.online === true, time };
}

export function stateOf({ text }: Published): Tree {
  return JSON.parse(text) as Tree;
}

/** The states of one building by topic, with a digest that does not depend on their order. */
export class StateSet {
  /** Of their texts together. */
  length = 0;
  private readonly states = new Map<string, Published>();
  private hash = 0n;

  get all(): ReadonlyMap<string, Published> {
    return this.states;
  }

  get digest(): string {
    return this.hash.toString(16);
  }

  set(topic: string, state: Published): void {
    this.delete(topic);
    this.states.set(topic, state);
    this.length += state.text.length;
    this.hash ^= hashOf(topic, state);
  }

  delete(topic: string): void {
    const state = this.states.get(topic);
    if (state) {
      this.states.delete(topic);
      this.length -= state.text.length;
      this.hash ^= hashOf(topic, state);
    }
  }
}

function hashOf(topic: string, { text }: Published): bigint {
  return createHash('sha256').update(`${topic} ${text}`).digest().readBigUInt64BE();
}
