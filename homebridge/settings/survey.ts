import {
  type ConnectOptions,
  Control,
  discover,
  type Endpoint,
  formatEndpoint,
  IDENTIFY_MS,
  messageOf,
  parsePosition,
  positionOf,
  type Unit,
  Venue,
} from '../../src';
import { readSettings } from '../config';
import type { Listed, Listing } from './public/listing';

/** What the settings page asks of the devices. It subscribes to nothing and closes every connection. */
export class Survey {
  private readonly venue = new Venue();
  private readonly control = new Control(this.venue);

  /** The devices of the config and those that can be discovered. */
  async list(config: Record<string, unknown>): Promise<Listing> {
    const { entries, discoverVia } = readSettings(config, () => {});
    const listing: Listing = { devices: [] };
    const listed = entries.map((entry) => this.describe({ ...entry, discoverVia }, true));
    const found = await discover({ via: discoverVia }).catch((error: unknown) => {
      listing.problem = messageOf(error);
      return [];
    });
    const all = await Promise.all([...listed, ...found.map(({ host, port }) => this.describe({ host, port }, false))]);
    // A listed device that has moved is shown once, where it answers.
    for (const device of all) {
      const twin = listing.devices.findIndex(({ serial }) => serial !== null && serial === device.serial);
      if (twin === -1) listing.devices.push(device);
      else if (listing.devices[twin]?.problem) listing.devices[twin] = { ...device, listed: true };
    }
    return listing;
  }

  async identify({ host, port, serial, position }: Endpoint & { serial?: string; position?: number }): Promise<void> {
    const unit = this.venue.open({ host, port, serial });
    setTimeout(() => void this.venue.close(unit), IDENTIFY_MS);
    const { errors } = await this.control.run({
      action: 'identify',
      units: [unit],
      scope: { position: parsePosition(position) },
    });
    if (errors[0]) throw errors[0];
  }

  async close(): Promise<void> {
    await Promise.all([...this.venue.units].map((unit) => this.venue.close(unit)));
  }

  private async describe(options: ConnectOptions & Endpoint, listed: boolean): Promise<Listed> {
    const unit = this.venue.open(options);
    const { device } = unit;
    const outcome = await this.positionsOf(unit).then(
      (positions) => ({ positions }),
      (error: unknown) => ({ positions: [], problem: messageOf(error) }),
    );
    const { host, port } = options;
    const description = {
      host,
      port,
      address: formatEndpoint(options),
      name: device.label,
      serial: device.serial,
      model: device.identity?.info.model ?? null,
    };
    await this.venue.close(unit);
    return { ...description, listed, ...outcome };
  }

  private async positionsOf(unit: Unit): Promise<Listed['positions']> {
    const { states, errors } = await this.control.run({ action: 'read', units: [unit], scope: {} });
    if (errors[0]) throw errors[0];
    return states.flatMap((state) => {
      if (state.kind === 'device') return [];
      const bay = state.kind === 'bay';
      return {
        number: positionOf(state),
        bay,
        name: bay ? null : state.name,
        present: bay ? state.docked : state.linked,
        battery: state.battery,
      };
    });
  }
}
