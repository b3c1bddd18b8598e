import { now, Timer } from '../../connection/timing';
import { LISTEN_MS } from '../../discovery/discover';
import { explainSilent, search, type Search } from '../../discovery/finder';
import { pause } from '../../discovery/pause';
import type { FoundListener } from '../../discovery/probe';
import { type ProgressListener, scan } from '../../discovery/scan';
import type { Endpoint } from '../../protocol/endpoint';
import type { Range } from '../../protocol/range';
import { messageOf, printable } from '../../protocol/text';
import type { Member } from './member';
import type { Log, Roster } from './roster';

/** Ranges are scanned again after a pause, which is short after a device has gone missing and then grows. */
const RESCAN_MS = { first: 5000, longest: 600_000 };
const REVIEW_MS = 5000;

export interface Plan {
  discover: boolean;
  via: Endpoint | undefined;
  ranges: Range[];
  onProgress?: ProgressListener;
}

/** Keeps looking for devices, by DNS-SD and by scans, and puts what it finds on the roster. */
export class Searches {
  /** The first search and scan are over. */
  readonly done: Promise<unknown>;
  /** The serials that have been met. */
  readonly met = new Set<string>();
  private readonly stopper = new AbortController();
  private readonly searching: Search | undefined;
  private readonly alarm = new Timer(() => void this.scan());
  private readonly missing = new WeakSet<Member>();
  private readonly said = new Set<string>();
  private readonly timer: NodeJS.Timeout | undefined;
  private pause = RESCAN_MS.longest;
  private scanning = false;

  constructor(
    private readonly plan: Plan,
    private readonly roster: Roster,
    private readonly log: Log,
  ) {
    if (plan.discover) {
      this.searching = search(plan.via, this.meet);
      this.timer = setInterval(() => this.review(), REVIEW_MS);
    }
    this.done = Promise.all([
      plan.discover && pause(LISTEN_MS, this.stopper.signal),
      plan.ranges.length > 0 && this.scan(plan.onProgress),
    ]).then(() => this.review(true));
    if (plan.ranges.length > 0) {
      roster.on('changed', (member) => member && this.follow(member));
    }
  }

  get active(): boolean {
    return this.plan.discover || this.plan.ranges.length > 0;
  }

  close(): void {
    this.stopper.abort();
    this.searching?.stop();
    this.alarm.set(Infinity);
    clearInterval(this.timer);
  }

  private readonly meet: FoundListener = ({ host, port, serial }, { isKnownFamily }) => {
    if (!isKnownFamily || serial === null || this.stopper.signal.aborted) {
      return;
    }
    this.met.add(serial);
    const known = this.roster.withSerial(serial);
    // An entry without a serial stands for its address, and does not follow the unit that it once had.
    if (!known.some(({ entry, status }) => entry.serial !== undefined || status === 'online')) {
      this.roster.add({ host, port, serial }, 'found')?.open();
    }
    for (const member of known) {
      if (member.entry.serial !== undefined) {
        member.device.addCandidate({ host, port });
      }
    }
  };

  private follow(member: Member): void {
    if (member.status === 'online') {
      this.missing.delete(member);
    }
    if (
      member.status !== 'offline' ||
      member.entry.serial === undefined ||
      this.missing.has(member) ||
      this.stopper.signal.aborted
    ) {
      return;
    }
    this.missing.add(member);
    this.pause = RESCAN_MS.first;
    if (!this.scanning) {
      this.alarm.noLaterThan(now() + RESCAN_MS.first / 5);
    }
  }

  private async scan(progress?: ProgressListener): Promise<void> {
    this.scanning = true;
    await scan(this.plan.ranges, { signal: this.stopper.signal, onFound: this.meet, onProgress: progress }).catch(
      (error: unknown) => this.once(messageOf(error)),
    );
    this.scanning = false;
    if (!this.stopper.signal.aborted) {
      this.alarm.set(now() + this.pause);
    }
    this.pause = Math.min(RESCAN_MS.longest, this.pause * 2);
  }

  private review(first = false): void {
    if (this.stopper.signal.aborted) {
      return;
    }
    const [problem, silent = []] = [this.searching?.problem(), this.searching?.silent()];
    if (problem) {
      this.once(`Devices cannot be discovered. ${problem.message} List them, or scan their range.`);
    }
    for (const device of silent) {
      this.once(explainSilent(device));
    }
    if (!first || problem || silent.length + this.met.size > 0) {
      return;
    }
    if (this.plan.discover) {
      this.once(
        'Discovery has found no device so far. Check that this machine is on their network and that their mDNS is on. Behind a router, list them or scan their range.',
      );
    }
    if (this.plan.ranges.length > 0) {
      this.once(
        `The scan of ${this.plan.ranges.map(({ text }) => text).join(', ')} has found no device. Check the range, and that UDP port 45 is open towards it.`,
      );
    }
  }

  private once(line: string): void {
    if (this.said.size < 1000 && this.said.size < this.said.add(line).size) {
      this.log('warn', printable(line));
    }
  }
}
