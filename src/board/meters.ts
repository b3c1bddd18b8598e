import type { Member } from '../venue/roster/member';
import type { SscVenue } from '../venue/venue';
import { LEVEL_STEPS } from './tile';
import type { Viewer } from './viewer';

const RANGE_DB = 60;

/** Subscribes to the audio levels of those microphones that somebody is looking at, and to no others. */
export class Meters {
  /** By the key of the tile. */
  readonly levels = new Map<string, number>();
  private readonly observed = new Map<string, { member: Member; stop: () => void }>();

  constructor(private readonly venue: SscVenue) {}

  follow(viewers: Iterable<Viewer>): void {
    const { roster } = this.venue;
    const wanted = new Map<string, [Member, number]>();
    for (const { microphones, room, fits } of viewers) {
      for (const { key, serial, channel, remote } of room !== undefined || microphones.length <= fits
        ? microphones
        : []) {
        const member = roster.withSerial(serial ?? '').find((each) => each.status === 'online');
        if (member && channel && !remote) {
          wanted.set(key, [member, channel]);
        }
      }
    }
    for (const [key, { member, stop }] of this.observed) {
      if (wanted.get(key)?.[0] === member) {
        continue;
      }
      stop();
      this.observed.delete(key);
      this.levels.delete(key);
    }
    for (const [key, [member, channel]] of wanted) {
      if (this.observed.has(key)) {
        continue;
      }
      const stop = member.feed.observe({ positions: [channel], only: ['level'] }, (readings) => {
        const decibels = readings?.own('level', channel) ?? -RANGE_DB;
        this.levels.set(key, Math.round(LEVEL_STEPS * Math.max(0, Math.min(1, 1 + decibels / RANGE_DB))));
      });
      this.observed.set(key, { member, stop });
    }
  }
}
