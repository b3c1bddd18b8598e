import { MACS, NAME, VERSION } from '../../catalog/common';
import type { Identity } from '../identity';
import { BOOT_MS, CALL_MS, now, Timer } from '../timing';
import { Identification } from './identify';
import { Read } from './operation';
import type { Scheduler } from './scheduler';

/** The pause between two looks: while the device may still be booting, and after that. */
const PAUSE_MS = { booting: 2000, later: 60_000 };
/** An answer to one of these goes into the identity by itself. Any other may change what the device is taken for. */
const DETAILS = [NAME, VERSION, MACS];

/** Asks an online device again for the answers that its identity lacks. One that boots may refuse what it has. */
export class SecondLook {
  private readonly timer = new Timer(() => void this.look());
  private readonly startedAt = now();
  private missing: readonly string[];
  private isStopped = false;

  constructor(
    private readonly scheduler: Scheduler,
    identity: Identity,
    private readonly onIdentified: (identity: Identity) => void,
  ) {
    this.missing = identity.failedAnswers ?? [];
    this.planNextLook();
  }

  stop(): void {
    this.isStopped = true;
    this.timer.stop();
  }

  private planNextLook(): void {
    if (this.isStopped || this.missing.length === 0) {
      return;
    }
    const mayBeBooting = now() - this.startedAt < BOOT_MS;
    this.timer.set(now() + (mayBeBooting ? PAUSE_MS.booting : PAUSE_MS.later));
  }

  private async look(): Promise<void> {
    const isAnswered = await Promise.all(this.missing.map((address) => this.ask(address)));
    const answered = this.missing.filter((_, i) => isAnswered[i]);
    if (answered.every((address) => DETAILS.includes(address))) {
      this.missing = this.missing.filter((address) => !answered.includes(address));
    } else if (!this.isStopped) {
      await this.identifyAgain();
    }
    this.planNextLook();
  }

  private ask(address: string): Promise<boolean> {
    return new Promise((resolve) => {
      const read = new Read({ address, purpose: 'poll', deadline: now() + CALL_MS }, (result) =>
        resolve(!result.error),
      );
      // A device may refuse or ignore a whole request for one address in it.
      read.alone = true;
      this.scheduler.ask(read);
    });
  }

  private async identifyAgain(): Promise<void> {
    const result = await new Identification(this.scheduler, { silenceMeansNo: true, onBasicAnswer: () => {} }).run();
    if (typeof result !== 'string' && !this.isStopped) {
      this.onIdentified(result);
    }
  }
}
