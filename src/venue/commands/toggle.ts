import type { Catalog } from '../../catalog/catalog';
import { now } from '../../connection/timing';
import { Readings } from '../live/readings';
import type { Member } from '../roster/member';
import type { Selection } from '../scope/selection';
import { type Target, type Turn, withTarget } from '../scope/targets';
import { whyModelCannot } from './actions';

/** A toggle keeps this much of its time for the mute. A device that has not answered by then is late. */
const TIME_FOR_THE_MUTE_MS = 1100;

/** The toggle that was last given for each unit, in any venue of the process. The next decides when it is through. */
const lastToggles = new Map<string | Member, Promise<unknown>>();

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
  selection: Selection,
  members: readonly Member[],
  turn: Turn,
  act: (target: Target, decision: Decision) => Promise<T>,
): Promise<T | undefined>[] {
  const ballot = new Ballot(members.length, turn.deadline - TIME_FOR_THE_MUTE_MS);

  const takePart = async (member: Member, earlier: Promise<unknown> | undefined): Promise<T | undefined> => {
    const wasAway = member.isAway;
    const result = await withTarget(selection, member, turn, async (target) => {
      if (member.catalog && whyModelCannot(member.catalog, 'toggle')) {
        ballot.abstain();
      } else if (target.error) {
        ballot.vote({ mayUnmute: wasAway || member.isAway });
      } else {
        void areMuted(target, earlier).then((mayUnmute) => ballot.vote({ mayUnmute }));
      }
      return act(target, await ballot.decision);
    });
    const isOutOfScope = result === undefined;
    if (isOutOfScope) {
      ballot.abstain();
    }
    return result;
  };

  return members.map((member) => {
    const unit = member.serial ?? member;
    const result: Promise<T | undefined> = takePart(member, lastToggles.get(unit)).finally(() => {
      if (lastToggles.get(unit) === result) {
        lastToggles.delete(unit);
      }
    });
    lastToggles.set(unit, result);
    return result;
  });
}

/** Whether all the microphones of a target are known to be muted, once the commands before this one are through. */
async function areMuted(
  { member, positions, overrides }: Target,
  earlier: Promise<unknown> | undefined,
): Promise<boolean> {
  const catalog = member.catalog as Catalog;
  const addresses = new Readings(catalog, new Map()).addressesFor({ positions, only: ['mute', 'ownMute'] });
  try {
    const values = await member.open().readBeforeWriting(addresses, earlier, overrides);
    const readings = new Readings(catalog, new Map(addresses.map((address, i) => [address, values[i] ?? null])));
    return positions.every((channel) => readings.muted(channel));
  } catch {
    return false;
  }
}
