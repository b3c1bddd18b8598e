import type { SimulatedDevice } from '../types';
import type { SecureModel, SecureQuirks } from './options';

/**
 * A simulated device that speaks SSCv2. Its `host` begins with `https://`.
 * `get` and `set` take a field, a whole resource, or the field's address in SSC v1. A field set to `null` is left out of replies.
 */
export interface SecureSimulatedDevice extends Omit<SimulatedDevice, 'model' | 'quirks'> {
  readonly model: SecureModel;
  readonly quirks: SecureQuirks;
  /** Setting it also ends a lock-out. */
  password: string;
  /** SHA-256 of the certificate, as Node's `fingerprint256` spells it. */
  readonly fingerprint: string;
  /** How many requests have come with a password, needed or not. */
  readonly passwordsSeen: number;
  /** How many of those got 401 or 403. */
  readonly passwordsRefused: number;
  /** How many TCP connections are open. */
  readonly connections: number;
  /** Makes another certificate, and resets all connections. */
  renewCertificate(): void;
  /** Forgets all sessions, so that their ids get 422. Their streams stay open and silent. */
  loseSessions(): void;
  /** The present sessions still answer requests, but their streams say nothing any more. New sessions work. */
  silenceStreams(): void;
}
