// What each bridge says every few seconds. It is never retained, so whoever hears it knows that the way is open.
import { MAX_TEXT_LENGTH } from '../protocol/limits';
import { isTree, type Value } from '../protocol/value';

export const HEARTBEAT_MS = 3000;
/** A building, or the broker, is lost after this long without one. */
export const SILENCE_MS = 10_000;

export interface Heartbeat {
  version: 1;
  /** Tells this bridge from another that has the same topic. */
  sender: string;
  /** By the sender's own clock, which means nothing to others. */
  sentAt: number;
  /** `starting`: more states are to come. `shared`: another bridge has the same topic. */
  status: 'online' | 'starting' | 'shared';
  /** Of all its states. Whoever gets the same from those that it holds has missed nothing. */
  digest: string;
  /** The status topics of the buildings whose states the sender wants again. */
  asks: string[];
  /** After it has sent them again: the topics of all its states. */
  topics?: string[];
}

/** Gives nothing for what is no heartbeat of this version, so that its building counts as silent. */
export function readHeartbeat(payload: unknown): Heartbeat | undefined {
  const { version, sender, sentAt, status, digest, asks, topics } = isTree(payload) ? payload : {};
  const isStatus = status === 'online' || status === 'starting' || status === 'shared';
  const hasTexts = typeof sender === 'string' && sender.length <= MAX_TEXT_LENGTH && typeof digest === 'string';
  if (version !== 1 || !isStatus || !hasTexts || typeof sentAt !== 'number') {
    return undefined;
  }
  return { version, sender, sentAt, status, digest, asks: textsOf(asks) ?? [], topics: textsOf(topics) };
}

function textsOf(list: Value | undefined): string[] | undefined {
  return Array.isArray(list) ? list.filter((item) => typeof item === 'string') : undefined;
}
