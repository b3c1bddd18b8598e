import { formatEndpoint } from '../protocol/endpoint';
import type { Connection, Warning } from './connection';
import type { Credentials } from './credentials';
import { trace, type TracedMessage, type Tracer, tracersFor } from './trace';

/** Somebody who holds a connection open. */
export interface ConnectionUser {
  /** Set if the user wants this one unit and no other. */
  readonly serial: string | undefined;
  /** Only a user to whom the address has been listed has them. */
  readonly credentials?: Credentials | undefined;
  /** Those who want to see the messages on the user's behalf. */
  readonly tracers?: readonly Tracer[];
  /** What the user calls the device, for a trace. */
  readonly name?: string;
  /** The status, or something in the identity, has changed. */
  changed(): void;
  warned?(warning: Warning): void;
}

/** The users of one connection, as its transport sees them. */
export class Users {
  /** A transport that depends on what its users bring hears here that this has changed. */
  onReview: (() => void) | undefined;
  private readonly users = new Set<ConnectionUser>();
  private tracers = tracersFor();
  private givenName: string | undefined;

  get size(): number {
    return this.users.size;
  }

  /** A transport asks this before it puts anything together for `trace`. */
  get isTraced(): boolean {
    return this.tracers.length > 0;
  }

  add(user: ConnectionUser): void {
    this.users.add(user);
    this.reviewTrace();
    this.onReview?.();
  }

  remove(user: ConnectionUser): void {
    this.users.delete(user);
    this.reviewTrace();
    this.onReview?.();
  }

  all(): ConnectionUser[] {
    return [...this.users];
  }

  has(user: ConnectionUser): boolean {
    return this.users.has(user);
  }

  /** The last user has left. Whoever has traced the connection still sees its goodbye. */
  clear(): void {
    this.users.clear();
  }

  /** Whether anybody has asked for the unit with this serial. */
  insistOn(serial: string): boolean {
    for (const user of this.users) {
      if (user.serial === serial) {
        return true;
      }
    }
    return false;
  }

  trace({ endpoint, identity }: Connection, direction: TracedMessage['direction'], text: string): void {
    const name = this.givenName ?? identity?.info.name;
    const peer = name ? `${name} (${formatEndpoint(endpoint)})` : formatEndpoint(endpoint);
    trace(this.tracers, { direction, peer, text });
  }

  // A user may come or go while it is told, so these two work on a copy.

  changed(): void {
    for (const user of [...this.users]) {
      user.changed();
    }
  }

  warn(warning: Warning): void {
    for (const user of [...this.users]) {
      user.warned?.(warning);
    }
  }

  private reviewTrace(): void {
    const users = [...this.users];
    this.tracers = tracersFor(users.flatMap(({ tracers = [] }) => tracers));
    this.givenName = users.find(({ name }) => name !== undefined)?.name;
  }
}
