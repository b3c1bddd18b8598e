import { setTimeout as sleep } from 'node:timers/promises';
import type { Catalog } from '../catalog/catalog';
import { invalid, sscError, toSscError } from '../protocol/error';
import type { Value } from '../protocol/value';
import type { CallOverrides } from './call';
import type { SscDevice } from './device';

/** Nobody knows whether a receiver ever stops blinking by itself, so it is told to. */
export const IDENTIFY_MS = 5000;
const STOP_TRIES = 3;
const CLOSING_MS = 80;

/** A channel or bay; `undefined` is the whole device. */
type Position = number | undefined;

interface Blinking {
  timer: NodeJS.Timeout;
  catalog: Catalog;
  serial: string | undefined;
}

/** Makes a device, a channel or a bay blink for a few seconds. */
export class Blinker {
  private readonly blinking = new Map<Position, Blinking>();

  constructor(private readonly device: SscDevice) {}

  get isBusy(): boolean {
    return this.blinking.size > 0;
  }

  async start(catalog: Catalog, position: Position, overrides: CallOverrides): Promise<void> {
    const address = addressFor(catalog, position);
    // The stop is due even if the write fails: it may only be its answer that was lost.
    clearTimeout(this.blinking.get(position)?.timer);
    const timer = setTimeout(() => void this.stop(position), IDENTIFY_MS);
    this.blinking.set(position, { timer, catalog, serial: overrides.serial });
    const { adapted } = await this.device.write(address, valueFor(catalog, position, 'on'), overrides);
    if (adapted) {
      throw sscError(
        406,
        'The device did not start blinking.',
        'Try again when it is not pairing, updating or in a range test.',
      );
    }
  }

  /** Never rejects. */
  async stop(position: Position): Promise<void> {
    const blinking = this.blinking.get(position);
    if (!blinking) {
      return;
    }
    const { timer, catalog, serial } = blinking;
    clearTimeout(timer);
    this.blinking.delete(position);
    for (let tries = 0; tries < STOP_TRIES; tries++) {
      try {
        await this.device.write(addressFor(catalog, position), valueFor(catalog, position, 'off'), { serial });
        return;
      } catch (error) {
        const wasStartedAgain = this.blinking.has(position);
        if (wasStartedAgain || toSscError(error).code !== 'timeout') {
          return;
        }
      }
    }
  }

  /** For the way out, so it waits only a moment. */
  async stopAll(): Promise<void> {
    const stops = [...this.blinking.keys()].map((position) => this.stop(position));
    await Promise.race([Promise.all(stops), sleep(CLOSING_MS)]);
  }
}

/** A model may have only one of the two kinds of address, which then serves for both. */
function addressFor(catalog: Catalog, position: Position): string {
  const ofPosition = catalog.control('identify', position ?? 1);
  const ofDevice = catalog.control('identifyDevice');
  const address = position === undefined ? (ofDevice ?? ofPosition) : (ofPosition ?? ofDevice);
  if (!address) {
    throw invalid('This model has no known way to identify itself.', 'Look for its serial on its label.');
  }
  return address;
}

function valueFor(catalog: Catalog, position: Position, state: 'on' | 'off'): Value {
  const on = state === 'on';
  const isListOfBays = catalog.specs.get(addressFor(catalog, position))?.list === 'bays';
  if (!isListOfBays) {
    return on;
  }
  return catalog.positions.map((bay) => (position === undefined || position === bay ? on : null));
}
