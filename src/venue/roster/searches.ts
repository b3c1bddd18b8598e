import { hasMicrophoneByCode, secureProductOf } from '../../catalog/products';
import type { Found } from '../../connection/info';
import { now, Timer } from '../../connection/timing';
import { type Tracer, tracersFor } from '../../connection/trace';
import { LISTEN_MS } from '../../discovery/discover';
import { explainSilent, search, type Search } from '../../discovery/finder';
import { pause } from '../../discovery/pause';
import type { FoundListener } from '../../discovery/probe';
import { type ProgressListener, scan } from '../../discovery/scan';
import { type Endpoint, endpointOf, formatEndpoint, isSecureHost } from '../../protocol/endpoint';
import { sscError, type SscError, withContext } from '../../protocol/error';
import type { Range } from '../../protocol/range';
import { messageOf } from '../../protocol/text';
import { Announced } from './announced';
import type { Member } from './member';
import type { Roster } from './roster';

/** Ranges are scanned again after a pause, which is short after a device has gone missing and then grows. */
const RESCAN_MS = { afterLoss: 1000, shortest: 5000, longest: 600_000 };
const REVIEW_MS = 5000;
const MAX_LOGGED_LINES = 1000;

const NOT_OVER = sscError(
  'busy',
  'The first search for devices is not over, so some may have been missed.',
  'Try again in a moment, or list the devices.',
);

export interface SearchPlan {
  discover: boolean;
  via: Endpoint | undefined;
  ranges: Range[];
  /** Hears how far the first scan has come. */
  onProgress?: ProgressListener;
  tracer?: Tracer;
}

/** Keeps looking for devices, by DNS-SD and by scans, and puts what it finds on the roster. */
export class Searches {
  /** Settles when the first search and scan are over. */
  readonly firstRound: Promise<void>;
  /** Nothing without discovery. */
  readonly announced: Announced | undefined;
  readonly foundSerials = new Set<string>();
  private readonly stopper = new AbortController();
  private readonly discovery: Search | undefined;
  private readonly reviewTimer: NodeJS.Timeout | undefined;
  private readonly scanTimer = new Timer(() => void this.scan());
  private readonly missing = new WeakSet<Member>();
  private readonly logged = new Set<string>();
  private pauseMs = RESCAN_MS.longest;
  private isScanning = false;
  private hasScanned = false;
  /** Set while no scan has ever come to its end. */
  private scanFailure: SscError | undefined;

  constructor(
    private readonly plan: SearchPlan,
    private readonly roster: Roster,
    private readonly warn: (text: string) => void,
  ) {
    const running: Promise<void>[] = [];
    if (plan.discover) {
      this.discovery = search(plan.via, this.onFound, plan.tracer);
      this.announced = new Announced(this.discovery, roster);
      roster.announced = this.announced;
      this.reviewTimer = setInterval(() => this.warnOfObstacles(), REVIEW_MS);
      running.push(pause(LISTEN_MS, this.stopper.signal));
    }
    if (plan.ranges.length > 0) {
      running.push(this.scan(plan.onProgress));
      roster.onChange((member) => member && this.rescanIfLost(member));
    }
    roster.unfinishedSearch = running.length > 0 ? NOT_OVER : undefined;
    this.firstRound = Promise.all(running).then(() => this.afterFirstRound());
  }

  private get isClosed(): boolean {
    return this.stopper.signal.aborted;
  }

  close(): void {
    this.stopper.abort();
    this.discovery?.stop();
    this.scanTimer.stop();
    clearInterval(this.reviewTimer);
  }

  private readonly onFound: FoundListener = (found, { isKnownFamily }) => {
    const { serial } = found;
    if (this.isClosed) {
      return;
    }
    if (!isKnownFamily || serial === null) {
      this.warnOfUnusable(found);
      return;
    }
    this.foundSerials.add(serial);
    this.dropIfOutdated(found, serial);
    const known = this.roster.index.withSerial(serial);
    // An entry without a serial stands for its address, and does not follow the unit that it once had.
    const following = known.filter(({ entry }) => entry.serial !== undefined);
    const isInVenue =
      following.length > 0 || known.some(({ status }) => status === 'online') || this.isListedAndLocked(found);
    if (!isInVenue) {
      this.addFound(found, serial);
    }
    for (const member of following) {
      member.open().addCandidate(found);
    }
  };

  /** One that needs a password never says more than it has to the search, so that is what is remembered of it. */
  private addFound(found: Found, serial: string): void {
    const { product, model, channels, bays, needsPassword } = found;
    const family = secureProductOf(product)?.family.name;
    const told = { ...endpointOf(found), found: true, serial, name: null, product, model, channels, bays, family };
    this.roster.add({ ...endpointOf(found), serial }, { origin: 'found', remembered: needsPassword && told })?.open();
  }

  /** Nobody has listed it, so there is no host to correct when it moves on HTTPS or changes its protocol. */
  private dropIfOutdated(found: Found, serial: string): void {
    for (const member of this.roster.index.withSerial(serial)) {
      const cannotFollow = found.needsPassword === true || isSecureHost(member.entry.host);
      const isElsewhere =
        member.status === 'offline' &&
        member.answeringSerial === undefined &&
        formatEndpoint(member.entry) !== formatEndpoint(found);
      if (member.origin === 'found' && cannotFollow && isElsewhere) {
        void this.roster.remove(member);
      }
    }
  }

  private isListedAndLocked({ serial, needsPassword }: Found): boolean {
    return needsPassword === true && this.roster.members.some((member) => member.answeringSerial === serial);
  }

  /** Its microphones are not reached by any command, and nothing else would tell. */
  private warnOfUnusable(found: Found): void {
    const { product, serial } = found;
    const isDealtWith =
      serial !== null && (this.roster.isExcluded(serial) || this.roster.index.withSerial(serial).length > 0);
    if (hasMicrophoneByCode(product) && !isDealtWith) {
      this.warnOnce(
        `The ${product} at ${formatEndpoint(found)} is left out: a search adds only known models that give a serial. Commands do not reach it.`,
      );
    }
  }

  /** A unit that has gone may have another address in the ranges now. */
  private rescanIfLost(member: Member): void {
    if (member.status === 'online') {
      this.missing.delete(member);
    }
    const isLost = member.status === 'offline' && member.entry.serial !== undefined;
    if (!isLost || this.missing.has(member) || this.isClosed) {
      return;
    }
    this.missing.add(member);
    this.pauseMs = RESCAN_MS.shortest;
    if (!this.isScanning) {
      this.scanTimer.noLaterThan(now() + RESCAN_MS.afterLoss);
    }
  }

  private async scan(onProgress?: ProgressListener): Promise<void> {
    this.isScanning = true;
    try {
      const { ranges, tracer } = this.plan;
      await scan(ranges, {
        signal: this.stopper.signal,
        onFound: this.onFound,
        onProgress,
        tracers: tracersFor([tracer]),
      });
      this.hasScanned = true;
      this.scanFailure = undefined;
    } catch (error) {
      this.warnOnce(messageOf(error));
      this.scanFailure = this.hasScanned ? undefined : withContext('Devices may have been missed.', error);
    }
    if (this.roster.unfinishedSearch !== NOT_OVER) {
      this.roster.unfinishedSearch = this.scanFailure;
    }
    this.isScanning = false;
    if (!this.isClosed) {
      this.scanTimer.set(now() + this.pauseMs);
    }
    this.pauseMs = Math.min(RESCAN_MS.longest, this.pauseMs * 2);
  }

  private afterFirstRound(): void {
    this.roster.unfinishedSearch = this.scanFailure;
    if (this.isClosed) {
      return;
    }
    const { discovery, plan } = this;
    this.warnOfObstacles();
    const hasObstacle = discovery !== undefined && (discovery.problem() !== undefined || discovery.silent().length > 0);
    if (hasObstacle || this.foundSerials.size > 0) {
      return;
    }
    if (plan.discover) {
      this.warnOnce(
        'Discovery has found no device so far. Check that this machine is on their network and that their mDNS is on. Behind a router, list them or scan their range.',
      );
    }
    if (plan.ranges.length > 0) {
      const ranges = plan.ranges.map(({ text }) => text).join(', ');
      this.warnOnce(
        `The scan of ${ranges} has found no device. Check the range, and that UDP port 45 and TCP port 443 are open towards it.`,
      );
    }
  }

  private warnOfObstacles(): void {
    const problem = this.discovery?.problem();
    if (problem) {
      this.warnOnce(`Devices cannot be discovered. ${problem.message} List them, or scan their range.`);
    }
    for (const device of this.discovery?.silent() ?? []) {
      this.warnOnce(explainSilent(device));
    }
    this.announced?.review();
  }

  private warnOnce(text: string): void {
    if (this.logged.has(text) || this.logged.size >= MAX_LOGGED_LINES) {
      return;
    }
    this.logged.add(text);
    this.warn(text);
  }
}
