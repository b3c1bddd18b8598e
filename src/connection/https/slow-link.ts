import { HEARTBEAT_MS, now } from '../timing';
import type { Mirror } from './mirror';
import type { Reads } from './reads';
import type { Scheduler } from './scheduler';
import type { EventStream } from './stream';

/**
 * One request at a time, four mutes and their reads would outlast a call on a slow link. There the stream is put to work:
 * it confirms a mute as it happens, and brings many resources in the time that it takes to read one or two.
 */
export class SlowLink {
  private releaseMutes: (() => void)[] = [];

  constructor(
    private readonly parts: { scheduler: Scheduler; stream: EventStream; mirror: Mirror; reads: Reads },
    private readonly muteResources: readonly string[],
  ) {}

  /** Has the mutes streamed for as long as the link is slow. */
  review(): void {
    const { scheduler, mirror } = this.parts;
    if (!scheduler.isSlow) {
      this.releaseMutes.splice(0).forEach((release) => release());
    } else if (this.releaseMutes.length === 0) {
      this.releaseMutes = this.muteResources.map((resource) => mirror.hold(resource, 'urgent', () => {}).release);
    }
  }

  /** Each resource comes with the time at which it was last asked for. */
  fetchTogether(pile: ReadonlyMap<string, number>): void {
    const { stream, mirror } = this.parts;
    const due = [...pile].filter(([resource, askedAt]) => stream.addedAt(resource) < askedAt);
    const resources = due.map(([resource]) => resource).filter((resource) => !this.answerFromMirror(resource));
    const holds = resources.map((resource) => mirror.hold(resource, 'usual', () => {}));
    stream.renew(resources);
    stream.review();
    setTimeout(() => holds.forEach(({ release }) => release()), HEARTBEAT_MS).unref();
  }

  /** A copy is as good as a read while the stream carries its changes and the device has just answered. Gives whether all who wait have it. */
  private answerFromMirror(resource: string): boolean {
    const { scheduler, stream, mirror, reads } = this.parts;
    const body = mirror.bodyOf(resource);
    const isCurrent = stream.addedAt(resource) > -Infinity && now() - scheduler.lastHeardAt <= scheduler.roundTripMs;
    return body !== undefined && isCurrent && reads.offerCopy(resource, body);
  }
}
