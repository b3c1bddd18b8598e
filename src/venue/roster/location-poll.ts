import { LOCATION } from '../../catalog/common';
import { CALL_MS, nextBeat, now, Timer } from '../../connection/timing';
import type { SscDevice } from '../../device/device';

const LOCATION_EVERY_MS = 15_000;

/**
 * Keeps a device's own location current, as its room. It polls, since a subscription would take one of the device's few
 * slots from a venue that watches nothing. The value itself arrives in the device's identity.
 */
export class LocationPoll {
  private readonly timer = new Timer(() => this.poll());
  private device: SscDevice | undefined;
  private isReading = false;

  /** `rhythm` is from `nextPhase`. */
  constructor(private readonly rhythm: number) {}

  start(device: SscDevice): void {
    const isRunning = this.device !== undefined;
    this.device = device;
    if (!isRunning) {
      this.poll();
    }
  }

  stop(): void {
    this.device = undefined;
    this.timer.stop();
  }

  private poll(): void {
    const { device } = this;
    if (!device || device.closed) {
      return;
    }
    const isKnown = device.identity?.location !== undefined;
    this.timer.set(nextBeat(now() + CALL_MS, isKnown ? LOCATION_EVERY_MS : CALL_MS, this.rhythm));
    if (!this.isReading) {
      void this.read(device);
    }
  }

  private async read(device: SscDevice): Promise<void> {
    this.isReading = true;
    await device.read(LOCATION).catch(() => {});
    this.isReading = false;
  }
}
