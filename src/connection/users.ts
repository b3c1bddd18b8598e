import type { Warning } from './connection';

/** Somebody who holds a connection open. */
export interface ConnectionUser {
  /** Set if the user wants this one unit and no other. */
  readonly serial: string | undefined;
  /** The status, or something in the identity, has changed. */
  changed(): void;
  warned?(warning: Warning): void;
}

/** The users of one connection, as its transport sees them. */
export class Users {
  private readonly users = new Set<ConnectionUser>();

  get size(): number {
    return this.users.size;
  }

  add(user: ConnectionUser): void {
    this.users.add(user);
  }

  /** Gives whether it was one of them. */
  remove(user: ConnectionUser): boolean {
    return this.users.delete(user);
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
}
