import { SERIAL } from '../catalog/common';
import { SscError } from '../protocol/error';
import type { Reply } from '../protocol/reply';
import { type Flight, Job, type JobOptions, type Outcome } from './job';
import { Matcher } from './matching';
import { MAX_LEAVES, pack, sendable } from './packing';
import { Alarm, ATTEMPT_MS, CALL_MS, GAP_MS, now } from './timing';

/** How long a serial that the device has just given vouches for it. */
const PROOF_MS = 600;
/** Under a stream of calls that never ends, background traffic gets one request this often. */
const STARVED_MS = 1000;

export const NO_ANSWER = new SscError('timeout', 'no answer.');

interface Line {
  send(text: string): void;
  /** Hears every outcome before the job's owner does. */
  observe(job: Job, outcome: Outcome): void;
}

/** Sends a device one request at a time: calls first, background traffic in the gaps, nothing after its deadline. */
export class RequestQueue {
  /** The number of requests sent so far. */
  tick = 0;
  private readonly calls: Job[] = [];
  private readonly polls: Job[] = [];
  private readonly upkeep: Job[] = [];
  private readonly alarm = new Alarm(() => this.pumpSoon());
  private readonly matcher = new Matcher({
    settle: (job, outcome) => this.settle(job, outcome),
    split: (flight, jobs, tooLarge) => this.split(flight, jobs, tooLarge),
  });
  private flight: Flight | undefined;
  private missed: Flight | undefined;
  private pumpDue = false;
  private maxLeaves = MAX_LEAVES;
  private lastSentAt = -Infinity;
  private backgroundSince = 0;
  private proof = { tick: 0, at: -Infinity };
  private proving = false;

  constructor(private readonly line: Line) {}

  get idle(): boolean {
    return this.calls.length + this.polls.length + this.upkeep.length === 0;
  }

  add(options: JobOptions, settle: (outcome: Outcome) => void): void {
    const job = new Job(options, settle);
    job.tick = job.bornTick = this.tick;
    const lane = this.laneOf(job);
    if (!job.isCall && this.polls.length + this.upkeep.length === 0) this.backgroundSince = now();
    let at = lane.length;
    while ((lane[at - 1]?.order ?? 0) > job.order) at--;
    lane.splice(at, 0, job);
    this.pumpSoon();
  }

  ask(options: JobOptions): Promise<Outcome> {
    return new Promise((resolve) => this.add(options, resolve));
  }

  /** Gives what is left of the reply: the values and faults that nobody asked for. */
  receive(reply: Readonly<Reply>): Readonly<Reply> {
    const rest = { ...reply, values: new Map(reply.values) };
    this.matcher.match(rest);
    if (!this.pumpDue) this.pump();
    return rest;
  }

  fail(error: SscError, which: (job: Job) => boolean): void {
    for (const job of [...this.calls, ...this.polls, ...this.upkeep]) if (which(job)) this.settle(job, { error });
    this.alarm.noLaterThan(now());
  }

  /** Forgets what was learnt about the device, since another one may answer next. */
  reset(): void {
    this.matcher.echoes = false;
    this.maxLeaves = MAX_LEAVES;
    this.proof = { tick: 0, at: -Infinity };
  }

  stop(error: SscError): void {
    this.fail(error, () => true);
    this.flight = undefined;
    this.alarm.set(Infinity);
  }

  private laneOf(job: Job): Job[] {
    return job.isCall ? this.calls : job.isSubscription ? this.upkeep : this.polls;
  }

  private settle(job: Job, outcome: Outcome): void {
    if (job.done) return;
    job.done = true;
    const lane = this.laneOf(job);
    lane.splice(lane.indexOf(job), 1);
    if (job.address === SERIAL && job.kind === 'read' && !outcome.error) this.proof = { tick: outcome.tick, at: now() };
    this.line.observe(job, outcome);
    job.settle(outcome);
  }

  private split(flight: Flight, jobs: Job[], tooLarge: boolean): void {
    const leaves = new Set(flight.jobs.map((job) => job.address)).size;
    if (tooLarge) this.maxLeaves = Math.min(this.maxLeaves, Math.ceil(leaves / 2));
    for (const job of jobs) {
      job.alone ||= !tooLarge;
      // A refusal is no lost attempt.
      if (job.tick === flight.tick) job.sends = 0;
    }
    flight.jobs = flight.jobs.filter((job) => !jobs.includes(job));
  }

  /**
   * Later than any promise of this tick, so that calls made together share a datagram. And later than the sockets'
   * turn, so that a busy process does not take an answer that it has yet to read for a lost one.
   */
  private pumpSoon(): void {
    if (this.pumpDue) return;
    this.pumpDue = true;
    setImmediate(() => {
      this.pumpDue = false;
      this.pump();
    });
  }

  private pump(): void {
    const time = now();
    let wakeAt = this.expire(time);
    if (this.flight) this.land(this.flight, time);
    if (!this.flight) {
      const gapEnds = this.lastSentAt + GAP_MS;
      const background = this.polls.length + this.upkeep.length > 0;
      const starved = background && time - this.backgroundSince > STARVED_MS;
      const request =
        (starved && this.nextBackground()) ||
        this.nextCall(time) ||
        (background && time >= gapEnds && this.nextBackground());
      if (request) {
        this.flight = this.matcher.launch(request.jobs, ++this.tick, time);
        for (const job of request.jobs) {
          job.sends++;
          job.tick = this.tick;
          if (job.deadline === Infinity) job.deadline = time + job.patience;
        }
        this.line.send(`${request.body.head}${this.flight.xid}${request.body.tail}`);
        this.lastSentAt = now();
      } else if (background && time < gapEnds) wakeAt = Math.min(wakeAt, gapEnds);
    }
    this.alarm.set(this.flight ? Math.min(wakeAt, this.flight.sentAt + ATTEMPT_MS) : wakeAt);
  }

  /** Fails the jobs whose time is up, and gives the next deadline. */
  private expire(time: number): number {
    let next = Infinity;
    let late: Job[] | undefined;
    for (const lane of [this.calls, this.polls, this.upkeep]) {
      for (const job of lane) {
        if (job.deadline <= time) (late ??= []).push(job);
        else next = Math.min(next, job.deadline);
      }
    }
    for (const job of late ?? []) {
      if (this.flight?.jobs.includes(job)) this.matcher.missed(this.flight);
      this.settle(job, this.matcher.lastResort(job) ?? { error: NO_ANSWER });
    }
    return next;
  }

  /** Frees the line if the flight is answered or has had its time. */
  private land(flight: Flight, time: number): void {
    const open = flight.jobs.some((job) => !job.done);
    if (open && time < flight.sentAt + ATTEMPT_MS) return;
    this.flight = undefined;
    this.missed = open ? flight : undefined;
    if (flight.jobs[0]?.isCall === false) this.backgroundSince = time;
    if (!open) return;
    this.matcher.missed(flight);
    for (const job of flight.jobs) {
      const outcome = job.sends >= job.tries && this.matcher.lastResort(job);
      if (outcome) this.settle(job, outcome);
    }
  }

  private nextCall(time: number): ReturnType<typeof pack> {
    if (this.calls.length === 0) return undefined;
    const fresh = time - this.proof.at < PROOF_MS;
    const proven = (job: Job): boolean => !job.pinned || (fresh && this.proof.tick > job.bornTick);
    const first = this.calls.find((job) => job.pinned && job.sends < job.tries);
    if (first && !proven(first)) this.prove(time);
    return this.next([this.calls], proven);
  }

  /** A unit can be swapped between two heartbeats, and the new one must get none of the old one's writes. */
  private prove(time: number): void {
    if (this.proving) return;
    this.proving = true;
    const job = new Job(
      { kind: 'read', address: SERIAL, deadline: time + CALL_MS, order: 0, turns: Infinity, alone: true },
      ({ error }) => {
        this.proving = false;
        if (typeof error?.code === 'number') this.fail(error, (other) => other.pinned);
      },
    );
    this.calls.unshift(job);
  }

  private nextBackground(): ReturnType<typeof pack> {
    return this.next([this.polls, this.upkeep], () => true);
  }

  private next(lanes: Job[][], allowed: (job: Job) => boolean): ReturnType<typeof pack> {
    for (const lane of lanes) {
      const request = pack(
        sendable(lane, (job) => job.sends < job.turns && allowed(job)),
        this.maxLeaves,
      );
      if (request) return request;
    }
    // The rest have gone unanswered. They take turns, singly and together, which finds an address that the device chokes on.
    const waiting = lanes.flatMap((lane) => [...sendable(lane, allowed)]).sort((a, b) => a.tick - b.tick);
    const [suspect, second] = this.missed?.jobs ?? [];
    if (!suspect || second) return pack(waiting, 1);
    return pack(waiting.length > 1 ? waiting.filter((job) => job !== suspect) : waiting, this.maxLeaves);
  }
}
