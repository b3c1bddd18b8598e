import { meansBusy } from '../../protocol/codes';
import { revise } from '../../protocol/error';
import type { Value } from '../../protocol/value';
import { CLOSED, NO_ANSWER, unidentifiedError } from '../errors';
import type { Identity } from '../identity';
import { listenedSince } from '../stalls';
import { now, PROOF_MS, SILENCE_MS } from '../timing';
import type { Users } from '../users';
import { Gate } from './gate';
import { identify } from './identify';
import { isSameUnit, type Line, type Pass, type Unit } from './line';
import { bodyOf, type Response, SITE } from './messages';
import { trialOf } from './trials';

/** A unit may be slow to refuse on purpose, and a refusal must not be missed. */
const TRIAL_MS = 5000;
const TOO_MANY_REQUESTS = 429;

const PASSWORD_IGNORED = revise(NO_ANSWER, {
  reason: 'the device says what it is, but does not answer the password, which is tried ever less often.',
  remedy: 'Check the password, and that third-party access is on. Test or a restart tries it at once.',
  deviceAnswers: true,
});

/** Thrown on the way in, when the password has been refused. The gate then says so. */
class Refused extends Error {}

export interface Admission {
  identity: Identity;
  pass: Pass;
}

/** The way into a device: it is asked who it is without a password, and if the gate has one for it, that is tried once. */
export class Entrance {
  /** Nothing while no unit answers. */
  gate: Gate | undefined;
  /** Settles when the password that is being tried has had its answer. */
  trial: Promise<unknown> | undefined;
  private metAt = -Infinity;
  private isClosed = false;

  constructor(
    private readonly line: Line,
    private readonly users: Users,
  ) {}

  /** Gives nothing if no password may be sent now, or if it was refused. Rejects if the device does not answer. */
  async enter(): Promise<Admission | undefined> {
    const gate = await this.findGate();
    if (gate.passes().length === 0) {
      return undefined;
    }
    await this.line.open();
    const passes = gate.passes();
    const pass = passes.find((each) => trialOf(each).mayBegin);
    if (!pass && passes.some((each) => trialOf(each).isInDoubt)) {
      throw PASSWORD_IGNORED;
    }
    return pass && this.enterWith(pass);
  }

  meet(unit: Unit): Gate {
    if (!this.gate || !isSameUnit(unit, this.gate.unit)) {
      this.gate = new Gate(unit, this.users);
    }
    this.metAt = now();
    return this.gate;
  }

  close(): void {
    this.isClosed = true;
  }

  private async findGate(): Promise<Gate> {
    const { gate, line } = this;
    if (gate && line.isOpenTo(gate.unit) && now() - this.metAt < PROOF_MS.write) {
      return gate;
    }
    try {
      return this.meet(await line.identify());
    } catch (error) {
      // One lost answer does not turn "refused" into "gone".
      if (listenedSince(this.metAt) >= SILENCE_MS) {
        this.gate = undefined;
      }
      throw error;
    }
  }

  private async enterWith(pass: Pass): Promise<Admission | undefined> {
    try {
      const site = this.read(SITE, pass);
      this.trial = site.catch(() => {});
      const identity = await identify(pass.unit, await site, async (resource) => {
        await this.line.open();
        return this.read(resource, pass);
      });
      return { identity, pass };
    } catch (error) {
      if (error instanceof Refused) {
        return undefined;
      }
      throw error;
    }
  }

  /** Gives `null` for a resource that the device does not give. */
  private async read(resource: string, pass: Pass): Promise<Value> {
    const response = await this.send(resource, pass);
    if (meansBusy(response.status)) {
      throw unidentifiedError([resource]);
    }
    const result = bodyOf(response);
    return result.error ? null : result.body;
  }

  private async send(path: string, pass: Pass): Promise<Response> {
    const trial = trialOf(pass);
    if (this.isClosed || trial.refusal !== undefined || !this.line.isOpenTo(pass.unit)) {
      throw this.isClosed ? CLOSED : NO_ANSWER;
    }
    trial.begin();
    const response = await this.line
      .within(TRIAL_MS, this.line.send({ method: 'GET', path }, pass))
      .catch(() => undefined);
    const status = response?.status;
    if (status === 401 || status === 403) {
      trial.refuse(status);
      throw new Refused();
    }
    if (!response || status === TOO_MANY_REQUESTS) {
      trial.end('unanswered');
      throw NO_ANSWER;
    }
    trial.end(meansBusy(status) ? 'not judged' : 'accepted');
    return response;
  }
}
