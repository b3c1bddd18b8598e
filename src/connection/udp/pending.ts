import { now } from '../timing';
import { WriteQueues } from '../write-queues';
import { type LaneName, LANES, type Operation, type Question, type Write } from './operation';

class Lane {
  readonly questions = new Set<Question>();
  /** When it last had a turn, or began to wait for one. */
  waitingSince = 0;
}

/** The operations of one connection that are not over: the writes in their queues, and the rest in its lanes. */
export class PendingOperations {
  readonly writes = new WriteQueues<Write>();
  readonly lanes: Record<LaneName, Lane> = {
    heartbeat: new Lane(),
    reads: new Lane(),
    polls: new Lane(),
    subscriptions: new Lane(),
  };
  size = 0;

  constructor(private readonly onAdded: () => void) {}

  /** Subscribe or cancel requests are waiting. */
  get isSubscribing(): boolean {
    return this.lanes.subscriptions.questions.size > 0;
  }

  add(operation: Operation): void {
    this.size++;
    if (operation.kind === 'write') {
      this.writes.add(operation);
    } else {
      const lane = this.lanes[operation.lane];
      if (lane.questions.size === 0) {
        lane.waitingSince = now();
      }
      lane.questions.add(operation);
    }
    this.onAdded();
  }

  remove(operation: Operation): void {
    operation.done = true;
    this.size--;
    if (operation.kind === 'write') {
      this.writes.remove(operation);
    } else {
      this.lanes[operation.lane].questions.delete(operation);
    }
  }

  all(): Operation[] {
    const all: Operation[] = this.writes.all();
    if (all.length === this.size) {
      return all;
    }
    for (const name of LANES) {
      for (const question of this.lanes[name].questions) {
        all.push(question);
      }
    }
    return all;
  }
}
