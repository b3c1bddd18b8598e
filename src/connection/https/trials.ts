// What each unit has said to each password, for the whole process. A unit that is sent a wrong one again and again may
// have to be set up anew.
import type { Password } from '../../protocol/password';
import { HEARTBEAT_MS, now } from '../timing';
import type { Pass, Unit } from './line';

const LONGEST_PAUSE_MS = 300_000;
/** A link that fails now and then should not keep a good password waiting. */
const TRIES_AT_ONCE = { new: 2, accepted: 5 };

export type Refusal = 401 | 403;

/** One password at one unit, at whichever of its addresses. */
class Trial {
  /** It is not sent while this is set. */
  refusal: Refusal | undefined;
  private isUnderWay = false;
  private wasAccepted = false;
  private unanswered = 0;
  private notBefore = 0;

  constructor(readonly password: Password) {}

  get mayBegin(): boolean {
    return this.refusal === undefined && !this.isUnderWay && now() >= this.notBefore;
  }

  /** It has been sent, and the unit has neither taken nor refused it. */
  get isInDoubt(): boolean {
    return this.unanswered > 0;
  }

  begin(): void {
    this.isUnderWay = true;
  }

  /** A refusal may have been lost, or a unit may refuse by hanging up. So a password without an answer is tried ever less often. */
  end(outcome: 'accepted' | 'unanswered' | 'not judged'): void {
    this.isUnderWay = false;
    if (outcome === 'accepted') {
      this.wasAccepted = true;
      this.unanswered = 0;
    } else if (outcome === 'unanswered') {
      this.unanswered++;
      const doubts = this.unanswered - (this.wasAccepted ? TRIES_AT_ONCE.accepted : TRIES_AT_ONCE.new);
      this.notBefore = doubts < 0 ? 0 : now() + Math.min(LONGEST_PAUSE_MS, HEARTBEAT_MS * 4 ** doubts);
    }
  }

  refuse(refusal: Refusal): void {
    this.refusal = refusal;
    this.isUnderWay = false;
    this.wasAccepted = false;
    this.unanswered = 0;
  }

  /** A person has asked for one more try. */
  allowAgain(): void {
    this.refusal = undefined;
    this.notBefore = 0;
  }
}

const trials = new Map<string, Trial[]>();
/** A pass is looked up for each request. */
const trialsByPass = new WeakMap<Pass, Trial>();

function keyOf({ serial, fingerprint }: Unit): string {
  return `${serial} ${fingerprint}`;
}

export function trialOf(pass: Pass): Trial {
  let trial = trialsByPass.get(pass);
  if (!trial) {
    trial = findTrial(pass);
    trialsByPass.set(pass, trial);
  }
  return trial;
}

function findTrial({ unit, password }: Pass): Trial {
  const ofUnit = trials.get(keyOf(unit)) ?? [];
  const known = ofUnit.find((trial) => trial.password.equals(password));
  if (known) {
    return known;
  }
  const trial = new Trial(password);
  trials.set(keyOf(unit), [...ofUnit, trial]);
  return trial;
}
