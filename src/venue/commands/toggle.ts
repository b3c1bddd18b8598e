import { now } from '../../connection/timing';
import type { Member } from '../roster/member';
import type { Account } from '../scope/account';
import type { Outcome } from '../scope/outcomes';
import { endOfQuestions, type Target } from '../scope/targets';
import { readMutes } from './actions';
import { whyUnfit } from './fitness';
import { inSequence, type PlaceInSequence } from './sequence';

type Decision = 'mute' | 'unmute';

/** Decides for `unmute` once every device has agreed, and for `mute` as soon as one objects or the time is up. */
class Ballot {
  readonly decision: Promise<Decision>;
  private resolve: (decision: Decision) => void = () => {};
  private readonly timer: NodeJS.Timeout;

  constructor(
    private votesMissing: number,
    closesAt: number,
  ) {
    this.decision = new Promise((resolve) => {
      this.resolve = resolve;
    });
    this.timer = setTimeout(() => this.decide('mute'), Math.max(0, closesAt - now()));
  }

  vote({ mayUnmute }: { mayUnmute: boolean }): void {
    this.votesMissing--;
    if (!mayUnmute) {
      this.decide('mute');
    } else if (this.votesMissing === 0) {
      this.decide('unmute');
    }
  }

  abstain(): void {
    this.vote({ mayUnmute: true });
  }

  private decide(decision: Decision): void {
    clearTimeout(this.timer);
    this.resolve(decision);
  }
}

/** Unmutes only if every microphone has said that it is muted. A device that is known to be offline has no say. */
export function toggle<T>(
  account: Account,
  act: (target: Target, decision: Decision, place: PlaceInSequence) => Promise<Outcome<T>[]>,
): Promise<Outcome<T>[]>[] {
  const ballot = new Ballot(account.members.length, endOfQuestions(account.turn));

  const takePart = async (member: Member, place: PlaceInSequence): Promise<Outcome<T>[]> => {
    const wasAway = member.isAway;
    let isTarget = false;
    const outcomes = await account.visit(member, async (target) => {
      isTarget = true;
      if (whyUnfit(member, 'toggle')) {
        ballot.abstain();
      } else if (target.error || target.doubt) {
        ballot.vote({ mayUnmute: !target.doubt && (wasAway || member.isAway) });
      } else {
        void areMuted(target, place.earlier).then((mayUnmute) => ballot.vote({ mayUnmute }));
      }
      return act(target, await ballot.decision, place);
    });
    if (!isTarget) {
      ballot.abstain();
    }
    return outcomes;
  };
  return inSequence(account.members, takePart);
}

/** Whether all the microphones of a target are known to be muted, once the commands before this one are through. */
async function areMuted(target: Target, earlier: Promise<unknown> | undefined): Promise<boolean> {
  try {
    const readings = await readMutes(target, earlier, ['mute', 'ownMute']);
    return target.positions.every((channel) => readings.muted(channel));
  } catch {
    return false;
  }
}
