import { sameValue, type Value } from '../../protocol/value';
import type { EventStream, Update } from './event-stream';
import type { SecureQuirks } from './options';
import type { Resources } from './resources';

/** The paths that one client has subscribed, and what it has been told of them. */
export class Session {
  /** `undefined` is a transmitter that is absent. */
  private readonly told = new Map<string, Value | undefined>();

  constructor(
    readonly stream: EventStream,
    private readonly resources: Resources,
    private readonly quirks: SecureQuirks,
  ) {}

  get paths(): string[] {
    return [...this.told.keys()];
  }

  /** Gives their first values, for the caller to send when they are due. */
  add(paths: readonly string[]): Update[] {
    return [...new Set(paths)].map((path) => this.tell(path, this.resources.read(path)));
  }

  remove(paths: readonly string[]): void {
    for (const path of paths) {
      this.told.delete(path);
    }
  }

  sendChanges(mayHaveChanged: (path: string) => boolean): void {
    const heralds: Update[] = [];
    const updates: Update[] = [];
    for (const [path, before] of this.told) {
      const wasAbsent = before === undefined;
      if (!mayHaveChanged(path) || (wasAbsent && !this.quirks.followLinks)) {
        continue;
      }
      const body = this.resources.read(path);
      if (sameValue(before, body)) {
        continue;
      }
      if (wasAbsent && this.quirks.emptyBeforeLink) {
        heralds.push([path, this.resources.emptyBodyOf(path)]);
      }
      updates.push(this.tell(path, body));
    }
    this.stream.send(heralds);
    this.stream.send(updates);
  }

  private tell(path: string, body: Value | undefined): Update {
    this.told.set(path, body);
    if (body !== undefined) {
      return [path, body];
    }
    return [path, this.quirks.noTransmitter === 'null' ? null : this.resources.emptyBodyOf(path)];
  }
}
