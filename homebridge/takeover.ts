import type { Logging } from 'homebridge';
import { type EntryStatus, printable } from '../src';
import type { Accessory } from './accessories/accessory';
import type { Bridge } from './bridge';
import type { ConfigEntry, Settings } from './config';
import { placesOf } from './names';
import { predecessorOf } from './removal';
import type { VenueEntries } from './venue-entries';

/** Hands the accessories of a unit that has been replaced to its successor, with their rooms and scenes. */
export class Takeover {
  constructor(
    private readonly entries: VenueEntries,
    private readonly bridge: Bridge,
    private readonly settings: Settings,
    private readonly log: Logging,
  ) {}

  /** Hands over if this unit replaces another. Gives false while that cannot be decided yet. */
  review(device: EntryStatus, serial: string, { isSettled }: { isSettled: boolean }): boolean {
    const entry = this.entries.configEntryOf(device);
    if (!entry || !this.mayReplace(entry, serial)) {
      return true;
    }
    const contexts = this.bridge.all.map(({ context }) => context);
    const former = predecessorOf(entry, serial, contexts, this.settings);
    if (former === undefined) {
      return true;
    }
    // Unless the settings name it, the former unit must really be gone.
    if (entry.replaces === undefined) {
      if (!isSettled) {
        return false;
      }
      if (this.entries.primaryOf(former)?.status === 'online') {
        return true;
      }
    }
    this.handOver(former, device, serial);
    return true;
  }

  /** Either it says so, or it names a serial that has no accessories yet. */
  private mayReplace(entry: ConfigEntry, serial: string): boolean {
    return entry.replaces !== undefined || (entry.serial !== undefined && this.bridge.of(serial).length === 0);
  }

  private handOver(former: string, successor: EntryStatus, serial: string): void {
    const { bridge } = this;
    const places = placesOf(serial, successor.catalog);
    const fits = ({ context }: Accessory): boolean =>
      context.kind === 'identify' ||
      places.some(({ kind, number }) => kind === context.kind && number === context.number);
    const inherited = bridge.of(former).filter(fits);
    if (inherited.every(({ context }) => context.kind === 'identify')) {
      return;
    }

    for (const accessory of inherited) {
      const twin = bridge.find({ ...accessory.context, serial });
      if (twin) {
        bridge.remove(twin, `the accessory of ${printable(former)} takes its place`);
      }
      bridge.rebuild(accessory, { serial, replaced: former, battery: null, low: false });
    }
    const line = `${successor.description}, serial ${serial}, takes over the accessories of ${former}, with their rooms and scenes.`;
    this.log.info('%s', printable(line));
    if (bridge.of(former).length === 0) {
      this.entries.stopKeeping(former);
    }
  }
}
