import type { MicrophoneState } from '../state';
import type { Evidence, Pack } from './evidence';
import { type Change, type HoldTimes, Latch } from './latch';

/** From these differences on, a pack is another. One that has rested shows a point or two more than it did. */
const OTHER_PACK = { pointsMore: 5, pointsLess: 6, cycles: 2 };

/** An alarm that each pack gets once. It stays on from one bad pack to the next, and ends only on a good reading. */
export class PackAlarm {
  /** When the verdict began that has brought its last change. */
  since = Infinity;
  readonly latch: Latch;
  /** While the alarm is on, and the pack that it was raised for is still there. */
  private told: PackTracker | undefined;
  /** Whether the reading is bad, for when that pack turns out to have gone. */
  private readonly nextPack: Latch;

  constructor(private readonly hold: HoldTimes) {
    this.latch = new Latch(hold);
    this.nextPack = new Latch({ riseMs: hold.riseMs, fallMs: 0 });
  }

  get dueAt(): number {
    return Math.min(this.latch.dueAt, this.nextPack.dueAt, this.told?.dueAt ?? Infinity);
  }

  /** Nothing while it is off. */
  get standing(): Pack | null | undefined {
    return this.latch.isOn ? (this.told?.pack ?? null) : undefined;
  }

  /** Begins with the alarm on. */
  resume(pack: Pack | null): void {
    this.latch.isOn = true;
    this.told = pack ? new PackTracker(pack, this.hold.riseMs, 'outage') : undefined;
  }

  /** It "rises" again for each further pack. */
  update(verdict: boolean | null, evidence: Evidence<MicrophoneState>, time: number): Change {
    const change = this.latch.update(verdict, time);
    if (change) {
      this.since = this.latch.since;
    }
    const isNewlyBad = change === 'rose' || (this.latch.isOn && this.isNextPackBad(verdict, evidence, time));
    if (!isNewlyBad && change !== 'fell') {
      return undefined;
    }
    this.nextPack.update(false, time);
    if (!isNewlyBad) {
      this.told = undefined;
      return 'fell';
    }
    const pause = evidence.state.linked ? undefined : 'link';
    this.told = new PackTracker(packOf(evidence), this.hold.riseMs, pause);
    return 'rose';
  }

  private isNextPackBad(verdict: boolean | null, evidence: Evidence<MicrophoneState>, time: number): boolean {
    this.nextPack.update(verdict === true, time);
    if (this.told?.hasGone(evidence, time)) {
      this.told = undefined;
    }
    const isBad = !this.told && this.nextPack.isOn;
    if (isBad) {
      this.since = this.nextPack.since;
    }
    return isBad;
  }
}

/** Follows one pack, and notices when another is in its place. */
class PackTracker {
  /** When the readings after a pause can be believed. A gauge may say anything in the moment after a link comes up. */
  dueAt = Infinity;

  /** `pause` is why the pack has not been read for a while: its own link was down, or its receiver was out of reach. */
  constructor(
    public pack: Pack,
    private readonly settleMs: number,
    private pause: 'link' | 'outage' | undefined,
  ) {}

  hasGone(evidence: Evidence<MicrophoneState>, time: number): boolean {
    const { linked, online } = evidence.state;
    if (linked === false) {
      this.pause = 'link';
    } else if (!online) {
      this.pause ??= 'outage';
    }
    const current = packOf(evidence);
    if (!linked || current.level === null) {
      this.dueAt = Infinity;
      return linked === true && hasOtherMarks(this.pack, current);
    }
    if (this.pause) {
      this.dueAt = Math.min(this.dueAt, time + this.settleMs);
      if (time < this.dueAt) {
        return false;
      }
    }

    const hasGone = hasOtherMarks(this.pack, current) || this.hasOtherLevel(current.level);
    this.pack = { id: current.id ?? this.pack.id, level: current.level, cycles: current.cycles ?? this.pack.cycles };
    this.pause = undefined;
    this.dueAt = Infinity;
    return hasGone;
  }

  /** During an outage a pack may have run down by any amount, but not while it was switched off. */
  private hasOtherLevel(level: number): boolean {
    if (!this.pause || this.pack.level === null) {
      return false;
    }
    const gain = level - this.pack.level;
    return gain >= OTHER_PACK.pointsMore || (this.pause === 'link' && -gain >= OTHER_PACK.pointsLess);
  }
}

function packOf({ state, packId, last }: Evidence<MicrophoneState>): Pack {
  const level = state.linked ? state.battery : (last?.level ?? null);
  return { id: packId ?? null, level, cycles: state.cycles };
}

function hasOtherMarks(before: Pack, after: Pack): boolean {
  if (before.id !== null && after.id !== null && before.id !== after.id) {
    return true;
  }
  return before.cycles !== null && after.cycles !== null && Math.abs(before.cycles - after.cycles) >= OTHER_PACK.cycles;
}
