import { now } from '../timing';
import { WriteQueues } from '../write-queues';
import { type LaneName, LANES, type Operation, type Question, type Write } from './operation';

class Lane {
  /** No `Set`: one that lives long keeps what was deleted from it until a full garbage collection. */
  readonly questions: Question[] = [];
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
    return this.lanes.subscriptions.questions.length > 0;
  }

  add(operation: Operation): void {
    this.size++;
    if (operation.kind === 'write') {
      this.writes.add(operation);
    } else {
      const lane = this.lanes[operation.lane];
      if (lane.questions.length === 0) {
        lane.waitingSince = now();
      }
      lane.questions.push(operation);
    }
    this.onAdded();
  }

  remove(operation: Operation): void {
    operation.done = true;
    this.size--;
    if (operation.kind === 'write') {
      this.writes.remove(operation);
    } else {
      const { questions } = this.lanes[operation.lane];
      questions.splice(questions.indexOf(operation), 1);
    }
  }

  all(): Operation[] {
    const all: Operation[] = this.writes.all();
    for (const name of LANES) {
      if (all.length === this.size) {
        break;
      }
      for (const question of this.lanes[name].questions) {
        all.push(question);
      }
    }
    return all;
  }
}
