import type { Logging } from 'homebridge';
import type { EntryStatus } from '../src';
import { answersOf } from './answers';
import type { Bridge } from './bridge';
import type { Settings } from './config';
import type { Display } from './display';
import { PlanLog } from './plan-log';
import { makePlan } from './plan/plan';
import { isRetired } from './plan/retirement';
import type { Answers } from './plan/types';
import type { VenueEntries } from './venue-entries';
import type { Watches } from './watches';

/** Changes that come together lead to one plan. */
const GATHER_MS = 50;
/** A large site on a small machine spends at most about this share of its time on plans. */
const MOST_BUSY = 0.1;
/** How long a new accessory waits for the names and values of a unit that answers. */
const TIME_FOR_VALUES_MS = 5000;
/** Retired accessories come due even if nothing happens. */
const AT_THE_LATEST_MS = 600_000;
const CLOCK_JUMP_MS = 3_600_000;

interface PlannerParts {
  entries: VenueEntries;
  bridge: Bridge;
  display: Display;
  watches: Watches;
  settings: Settings;
  log: Logging;
  /** Runs something that must not throw into Homebridge. */
  guarded(action: () => void): void;
}

/** Makes a new plan whenever its facts change, and carries it out. */
export class Planner {
  hasSearched = false;
  private readonly planLog: PlanLog;
  /** By serial, on the steady clock. */
  private onlineSince = new Map<string, number>();
  private timer: NodeJS.Timeout | undefined;
  private isDue = false;
  private gatherMs = GATHER_MS;
  private isStopped = false;
  /** How far the wall clock is ahead of the steady one. */
  private clockOffset = Date.now() - performance.now();
  /** The UUIDs of the accessories that were retired before this run. */
  private readonly retiredEarlier: Set<string>;

  constructor(private readonly parts: PlannerParts) {
    this.planLog = new PlanLog(parts.log);
    const retired = parts.bridge.cache.filter(isRetired);
    this.retiredEarlier = new Set(retired.map(({ uuid }) => uuid));
  }

  planSoon(): void {
    if (!this.isDue) {
      this.isDue = true;
      this.planAfter(this.gatherMs);
    }
  }

  /** A switch must not act by a plan that is out of date. */
  planIfDue(): void {
    if (this.isDue) {
      this.plan();
    }
  }

  plan(): void {
    const { entries, bridge, display, watches, settings } = this.parts;
    this.isDue = false;
    const startedAt = performance.now();
    const statuses = entries.venue.entries();
    this.noteWhoIsOnline(statuses);
    this.planAfter(this.timeUntilNextPlan());
    this.allowForClockJump();

    const answers = this.answersOf(statuses);
    const { cache, capacity } = bridge;
    const plan = makePlan({ cache, settings, answers, capacity, now: Date.now() });
    this.gatherMs = Math.max(GATHER_MS, (performance.now() - startedAt) / MOST_BUSY);
    const done = bridge.carryOut(plan.steps);
    if (bridge.capacity < capacity) {
      this.planSoon();
    }
    this.planLog.tell({ ...plan, steps: done }, statuses, this.hasSearched);
    entries.keepUnitsOf(bridge.contexts);
    watches.cover(done);
    display.take(answers);
  }

  stop(): void {
    this.isStopped = true;
    clearTimeout(this.timer);
  }

  private planAfter(delayMs: number): void {
    clearTimeout(this.timer);
    if (!this.isStopped) {
      this.timer = setTimeout(() => this.parts.guarded(() => this.plan()), delayMs).unref();
    }
  }

  private answersOf(statuses: readonly EntryStatus[]): Answers {
    const { entries, display } = this.parts;
    const now = performance.now();
    return answersOf(statuses, {
      hasSearched: this.hasSearched,
      wasFound: (serial) => entries.venue.wasFound(serial),
      isRead: (serial) => display.hasStateOf(serial),
      hasHadItsTime: (serial) => now >= (this.onlineSince.get(serial) ?? now) + TIME_FOR_VALUES_MS,
    });
  }

  private noteWhoIsOnline(statuses: readonly EntryStatus[]): void {
    const serials = statuses.flatMap(({ status, serial }) => (status === 'online' && serial ? serial : []));
    this.onlineSince = new Map(serials.map((serial) => [serial, this.onlineSince.get(serial) ?? performance.now()]));
  }

  private timeUntilNextPlan(): number {
    const waits = [...this.onlineSince.values()].map((since) => since + TIME_FOR_VALUES_MS - performance.now());
    return Math.min(AT_THE_LATEST_MS, ...waits.filter((ms) => ms > 0)) + this.gatherMs;
  }

  /** A machine without a clock of its own starts in the past. Being set right must not use up an accessory's week. */
  private allowForClockJump(): void {
    const offset = Date.now() - performance.now();
    const jump = Math.round(offset - this.clockOffset);
    this.clockOffset = offset;
    if (Math.abs(jump) < CLOCK_JUMP_MS) {
      return;
    }
    const { bridge } = this.parts;
    for (const { uuid, context } of bridge.cache) {
      if (context.retiredAt !== undefined && !this.retiredEarlier.has(uuid)) {
        context.retiredAt += jump;
        bridge.saveSoon();
      }
    }
  }
}
