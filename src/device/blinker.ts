import { setTimeout as sleep } from 'node:timers/promises';
import type { Catalog } from '../catalog/catalog';
import { invalid, sscError, type SscError } from '../protocol/error';
import type { Value } from '../protocol/value';
import type { SscDevice } from './device';
import type { CallOverrides } from './session';

/** Nobody knows whether a receiver ever stops blinking by itself, so it is told to. */
export const IDENTIFY_MS = 5000;
const STOP_TRIES = 3;
const CLOSING_MS = 80;

/** Makes a device, a channel or a bay blink for a few seconds. */
export class Blinker {
  private readonly running = new Map<number | undefined, { timer: NodeJS.Timeout; stop: () => Promise<void> }>();

  constructor(private readonly device: SscDevice) {}

  get busy(): boolean {
    return this.running.size > 0;
  }

  /** Without `position`, the whole device blinks. */
  async start(catalog: Catalog, position: number | undefined, errand: CallOverrides): Promise<void> {
    const [address, on] = signal(catalog, position, true);
    const stop = async (): Promise<void> => {
      clearTimeout(this.running.get(position)?.timer);
      this.running.delete(position);
      for (let tries = 0; tries < STOP_TRIES && !this.running.has(position); tries++) {
        const failure = await this.device.write(...signal(catalog, position, false), { serial: errand.serial }).then(
          () => undefined,
          (error: SscError) => error,
        );
        if (failure?.code !== 'timeout') {
          return;
        }
      }
    };
    // Also if the write fails: it may only be its answer that was lost.
    clearTimeout(this.running.get(position)?.timer);
    this.running.set(position, { timer: setTimeout(() => void stop(), IDENTIFY_MS), stop });
    if ((await this.device.write(address, on, errand)).adapted) {
      throw sscError(
        406,
        'The device did not start blinking.',
        'Try again when it is not pairing, updating or in a range test.',
      );
    }
  }

  async stop(position?: number): Promise<void> {
    await this.running.get(position)?.stop();
  }

  /** For the way out, so it waits only a moment. */
  async stopAll(): Promise<void> {
    const stops = [...this.running.values()].map(({ stop }) => stop());
    if (stops.length > 0) {
      await Promise.race([Promise.all(stops), sleep(CLOSING_MS)]);
    }
  }
}

function signal(catalog: Catalog, position: number | undefined, on: boolean): [address: string, value: Value] {
  const [one, whole] = [catalog.control('identify', position ?? 1), catalog.control('identifyDevice')];
  const address = position === undefined ? (whole ?? one) : (one ?? whole);
  if (!address) {
    throw invalid('This model has no known way to identify itself.', 'Look for its serial on its label.');
  }
  const byBay = catalog.specs.get(address)?.list === 'bays';
  return [address, byBay ? catalog.positions.map((bay) => ((position ?? bay) === bay ? on : null)) : on];
}
