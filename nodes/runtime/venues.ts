import { join, resolve } from 'node:path';
import type { Node, NodeAPI } from 'node-red';
import {
  type DeviceEntry,
  invalid,
  isBlank,
  isTree,
  messageOf,
  ParsedScope,
  parseEntry,
  parseVia,
  SscVenue,
  type VenueOptions,
  withContext,
} from '../../src';
import { type Fields, flag, resolved } from './fields';

/** The devices that a node is for. */
export interface NodeScope {
  venue: SscVenue;
  selector: ParsedScope;
  /** Set if that is one device node. */
  device?: string;
}

/** Reads a device of a flow, or of a dialog that is still open. */
export function entryOf(fields: unknown): DeviceEntry {
  const keys = ['host', 'port', 'serial', 'mac', 'room'];
  return parseEntry(
    isTree(fields)
      ? { name: fields.name, ...Object.fromEntries(keys.map((key) => [key, resolved(fields[key])])) }
      : fields,
  );
}

/** The venue of each `ssc-venue` node, and the one that all `ssc-device` nodes form together. */
export class Venues {
  private readonly byNode = new Map<string, SscVenue | Error>();
  private readonly deviceNodes = new Map<string, Node>();
  private ofDeviceNodes: SscVenue | undefined;

  constructor(private readonly RED: NodeAPI) {}

  /** From settings.js: one DNS-SD responder to ask, in place of multicast. */
  get discoverVia(): string | undefined {
    return (this.RED.settings as { sscDiscoverVia?: string }).sscDiscoverVia;
  }

  get allDevices(): SscVenue {
    return (this.ofDeviceNodes ??= new SscVenue(
      { discoverVia: this.discoverVia, log: (level, line) => this.RED.log[level](`[ssc-device] ${line}`) },
      (id) => logOf(this.deviceNodes.get(id)),
    ));
  }

  register(): void {
    const { RED } = this;
    const config = (type: string, open: (node: Node, fields: Fields) => (removed: boolean) => Promise<unknown>): void =>
      RED.nodes.registerType(type, function (this: Node, fields: Fields) {
        RED.nodes.createNode(this, fields);
        const close = open(this, fields);
        this.on(
          'close',
          (removed: boolean, done: () => void) =>
            void close(removed)
              .catch(() => {})
              .finally(done),
        );
      });
    config('ssc-device', (node, fields) => this.addDevice(node, fields));
    config('ssc-venue', (node, fields) => this.addVenue(node, fields));
  }

  /** Throws if the venue node is missing or wrong. */
  venue(id: unknown): SscVenue {
    const venue = typeof id === 'string' ? this.byNode.get(id) : undefined;
    if (venue instanceof SscVenue) {
      return venue;
    }
    throw venue ?? invalid('Its venue has been deleted or disabled.', 'Open the node and choose a venue.');
  }

  /** Throws if the node's choice is missing or wrong. */
  sourceOf(fields: Fields): NodeScope {
    const scope = { room: resolved(fields.room), channel: resolved(fields.channel) };
    if (flag(fields, 'allDevices')) {
      return { venue: this.allDevices, selector: ParsedScope.ofFields(scope) };
    }
    if (!isBlank(fields.venue)) {
      return { venue: this.venue(fields.venue), selector: ParsedScope.ofFields(scope) };
    }
    const id = typeof fields.device === 'string' ? fields.device : '';
    const venue = this.allDevices;
    const misfit = venue.roster.misfits.get(id);
    if (misfit) {
      throw misfit.error;
    }
    if (!this.deviceNodes.has(id)) {
      throw isBlank(id)
        ? invalid('No device or venue is chosen.', 'Open the node and choose one.')
        : invalid('Its device has been deleted or disabled.', 'Open the node and choose a device.');
    }
    return { venue, selector: ParsedScope.ofFields({ ...scope, id }), device: id };
  }

  private addDevice(node: Node, fields: Fields): () => Promise<unknown> {
    try {
      parseVia(this.discoverVia);
    } catch (error) {
      node.error(`sscDiscoverVia in settings.js: ${messageOf(error)}`);
      return () => Promise.resolve();
    }
    this.deviceNodes.set(node.id, node);
    this.allDevices.list(fields, node.id, isBlank(fields.name) && isBlank(fields.host) ? node.id : undefined, entryOf);
    return () => {
      this.deviceNodes.delete(node.id);
      return this.allDevices.unlist(node.id);
    };
  }

  private addVenue(node: Node, fields: Fields): (removed: boolean) => Promise<unknown> {
    const folder = this.RED.settings.userDir ?? '.';
    const inventory = (): unknown =>
      typeof fields.inventory === 'string' && !isBlank(fields.inventory)
        ? resolve(folder, String(resolved(fields.inventory)).trim())
        : fields.inventory;
    // The memory outlives the node: one that is only disabled is "removed" too, and a deletion can be undone.
    const memory = join(folder, 'ssc-venues', `${node.id.replace(/[^\w-]/g, '_')}.json`);
    let venue: SscVenue | undefined;
    try {
      const options = {
        devices: fields.devices ?? [],
        inventory: inventory(),
        discover: flag(fields, 'discover'),
        scan: resolved(fields.scan),
        exclude: resolved(fields.exclude),
      };
      venue = new SscVenue(
        { ...(options as VenueOptions), discoverVia: this.discoverVia, memory, log: logOf(node) },
        undefined,
        entryOf,
      );
      this.byNode.set(node.id, venue);
    } catch (error) {
      node.error(messageOf(error));
      this.byNode.set(node.id, withContext('Its venue cannot be opened.', error));
    }
    return async () => {
      this.byNode.delete(node.id);
      await venue?.close();
    };
  }
}

function logOf(node: Node | undefined): VenueOptions['log'] {
  return node && ((level, line) => (level === 'info' ? node.log(line) : node[level](line)));
}
