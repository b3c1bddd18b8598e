import { covers, SUBSCRIBE } from '../protocol/address';
import { asksToSplit, deviceError } from '../protocol/codes';
import type { Fault, Reply } from '../protocol/reply';
import { confirms, sameValue, type Value } from '../protocol/value';
import { Doubts } from './doubts';
import type { Flight, Job, Outcome } from './job';

const MAX_XID = 2_000_000_000;

interface Verdicts {
  settle(job: Job, outcome: Outcome): void;
  /** The request was refused as a whole, so its jobs should go again in smaller ones. */
  split(flight: Flight, jobs: Job[], tooLarge: boolean): void;
}

/** Decides which job, if any, a datagram answers. It holds no timer and no socket. */
export class Matcher {
  /** Whether the device has shown that it returns xids. If so, a bare value is a notification. */
  echoes = false;
  private flights: Flight[] = [];
  private readonly doubts = new Doubts();
  // A random start keeps our xids apart from any of another client that a notification may repeat.
  private firstXid = 2 * Math.ceil(Math.random() * 4e8);
  private nextXid = this.firstXid;

  constructor(private readonly verdicts: Verdicts) {}

  /** Subscriptions get odd xids, because those may return on notifications long after the request is done. */
  launch(jobs: Job[], tick: number, sentAt: number): Flight {
    if (this.nextXid > MAX_XID) this.firstXid = this.nextXid = 2;
    const flight = { xid: this.nextXid + (jobs[0]?.isSubscription ? 1 : 0), tick, sentAt, jobs, answered: false };
    this.nextXid += 2;
    this.flights = this.flights.filter((earlier) => earlier.jobs.some((job) => !job.done));
    this.flights.push(flight);
    return flight;
  }

  /** The flight has had its time on the line. Its answer may still come. */
  missed(flight: Flight): void {
    for (const job of flight.jobs) if (!job.done) this.doubts.add(job, { tick: flight.tick });
  }

  /** The best answer of a job that can wait no longer. */
  lastResort(job: Job): Outcome | undefined {
    const outcome = job.unproven?.outcome;
    return outcome?.error || !this.echoes ? outcome : undefined;
  }

  /** Settles the jobs that `reply` answers. What remains in its values and faults is news that nobody asked for. */
  match(reply: Reply): void {
    const { xid } = reply;
    if (xid === null || xid < this.firstXid || xid >= this.nextXid) {
      for (const flight of this.flights.toReversed()) this.matchFlight(flight, reply, false);
      return;
    }
    this.echoes = true;
    const flight = this.flights.find((candidate) => candidate.xid === xid);
    if (flight?.jobs.some((job) => !job.done)) {
      flight.answered = true;
      this.doubts.forget(flight.tick);
      this.matchFlight(flight, reply, true);
      // Values for jobs that another attempt has settled are as stale as those below.
      if (xid % 2 === 0) for (const job of flight.jobs) reply.values.delete(job.address);
    } else if (xid % 2 === 0) {
      reply.values.clear();
      reply.faults = [];
    }
  }

  private matchFlight(flight: Flight, reply: Reply, certain: boolean): void {
    const open = flight.jobs.filter((job) => !job.done);
    if (open.length === 0) return;
    const faults = reply.faults.filter((fault) => this.concerns(fault, flight, open, certain));
    if (open[0]?.isSubscription) {
      this.matchFaults(flight, faults, certain);
      this.matchAck(flight, reply, certain, faults);
    } else {
      // Values go first: in a bundle, an error may sit on the parent of an address that was answered.
      const withOwnError = faults.some(
        ({ address }) => address !== '' && open.every((job) => this.doubts.errorsOwed(job, address) === 0),
      );
      this.matchValues(flight, open, reply, certain, withOwnError);
      this.matchFaults(flight, faults, certain);
      if (certain) {
        for (const job of open) {
          const early = job.unproven?.outcome;
          // A reply that was split in two, with the xid in its second half.
          if (!job.done && early && !early.error && reply.faults.length > 0) this.verdicts.settle(job, early);
        }
      }
    }
    if (faults.length > 0) reply.faults = reply.faults.filter((fault) => !faults.includes(fault));
  }

  private concerns({ address }: Fault, flight: Flight, open: Job[], certain: boolean): boolean {
    if (address === '') return certain || flight === this.flights.at(-1);
    return open.some((job) => blames(address, job));
  }

  private matchAck(flight: Flight, { ack }: Reply, certain: boolean, faults: Fault[]): void {
    if (!ack || faults.some(({ address }) => address === '' || covers(address, SUBSCRIBE))) return;
    for (const job of flight.jobs) {
      if (job.done || job.unproven) continue;
      if (certain || (ack.addresses.has(job.address) && ack.cancel === (job.kind === 'cancel'))) {
        this.verdicts.settle(job, { value: ack.lifetime, tick: flight.tick });
      }
    }
  }

  private matchValues(flight: Flight, open: Job[], reply: Reply, certain: boolean, withOwnError: boolean): void {
    const taken: string[] = [];
    for (const job of open) {
      const address = reply.values.has(job.address)
        ? job.address
        : job.aliases?.find((alias) => reply.values.has(alias));
      if (address === undefined || job.done) continue;
      const value = reply.values.get(address) ?? null;
      const outcome = { value, tick: flight.tick };
      if (certain) this.verdicts.settle(job, outcome);
      else if (
        job.tick !== flight.tick ||
        !this.believes(job, outcome, this.valueDoubt(job, value, flight, withOwnError))
      )
        continue;
      taken.push(address);
    }
    for (const address of taken) reply.values.delete(address);
  }

  /** How many bare values like this one must be passed over before one counts as the job's answer. */
  private valueDoubt(job: Job, value: Value, flight: Flight, withOwnError: boolean): number {
    if (withOwnError) return 0;
    const surprising = job.kind === 'write' && !confirms(job.value, value);
    if (this.echoes && !flight.answered) return job.kind === 'write' && !surprising ? 1 : Infinity;
    if (job.kind === 'write') return surprising ? 1 : 0;
    return this.doubts.valuesOwed(job, value);
  }

  private matchFaults(flight: Flight, faults: Fault[], certain: boolean): void {
    // The most exact blame goes first.
    for (const fault of faults.toSorted((a, b) => b.address.length - a.address.length)) {
      const blamed = flight.jobs.filter((job) => !job.done && blames(fault.address, job));
      if (new Set(blamed.map((job) => job.address)).size > 1) {
        this.verdicts.split(flight, blamed, asksToSplit(fault.code));
        continue;
      }
      for (const job of blamed) {
        const addressed = fault.address !== '';
        // With no address, the error may be about a job of this flight that has been settled already.
        if (
          !addressed &&
          flight.jobs.some((other) => other.done && other.address !== job.address) &&
          !flight.answered
        ) {
          this.verdicts.split(flight, [job], false);
          continue;
        }
        const outcome = { error: deviceError(fault.code, fault.desc), addressed };
        if (certain) this.verdicts.settle(job, outcome);
        else this.believes(job, outcome, this.doubts.errorsOwed(job, fault.address));
      }
    }
  }

  /** Settles the job once the same bare answer has come more often than other requests could explain. */
  private believes(job: Job, outcome: Outcome, doubt: number): boolean {
    const count = job.unproven && sameOutcome(job.unproven.outcome, outcome) ? job.unproven.count + 1 : 1;
    job.unproven = { outcome, count };
    if (count <= doubt || job.sends <= Math.min(doubt, 1)) return false;
    this.doubts.add(job, outcome.error ? {} : { answer: outcome.value });
    this.verdicts.settle(job, outcome);
    return true;
  }
}

function blames(branch: string, job: Job): boolean {
  if (covers(branch, job.address) || job.aliases?.includes(branch)) return true;
  return job.isSubscription && covers(branch, SUBSCRIBE);
}

function sameOutcome(a: Outcome, b: Outcome): boolean {
  return a.error || b.error ? a.error?.code === b.error?.code : sameValue(a.value, b.value);
}
