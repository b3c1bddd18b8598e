import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Client } from './client';
import type { Devices, Place } from './devices';
import type { VenueClient } from './venue-client';
import { startWorker, type Worker } from './worker';

/** The processes and folders of one measurement, all of which go when it is done. */
export class Bench {
  private readonly ends: (() => unknown)[] = [];

  keep<T extends { stop(): unknown }>(running: T): T {
    this.ends.push(() => running.stop());
    return running;
  }

  folder(): string {
    const path = mkdtempSync(join(tmpdir(), 'ssc-bench-'));
    this.ends.push(() => rmSync(path, { recursive: true, force: true }));
    return path;
  }

  async receivers(count: number): Promise<{ devices: Worker<Devices>; places: Place[] }> {
    const devices = this.keep(startWorker<Devices>('devices'));
    return { devices, places: await devices.call('start', count) };
  }

  client(): Worker<Client> {
    return this.keep(startWorker<Client>('client'));
  }

  venueClient(): Worker<VenueClient> {
    return this.keep(startWorker<VenueClient>('venue-client'));
  }

  async clear(): Promise<void> {
    for (const end of this.ends.splice(0).reverse()) {
      await end();
    }
  }
}
