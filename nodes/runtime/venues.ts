import { join, resolve } from 'node:path';
import type { Node, NodeAPI } from 'node-red';
import {
  type Entry,
  type EntryStatus,
  formatEndpoint,
  type HostVenue,
  invalid,
  isBlank,
  isTree,
  type LogLine,
  messageOf,
  openHostVenue,
  ParsedScope,
  parseChannels,
  parseEntry,
  parsePassword,
  parseVia,
  type Password,
  SscError,
  type VenueOptions,
  withContext,
} from '../../src';
import { type Fields, flag, resolved, resolvedSecret } from './fields';
import { fileOfNode, userFolder } from './files';
import { withEmptyVariables } from './variables';

/** The devices that a node is for. */
export interface NodeDevices {
  venue: HostVenue;
  scope: ParsedScope;
  /** Set if that is one device node. Its id is that of its entry. */
  entryId?: string;
}

/** Ends what a config node has opened. */
type Close = () => Promise<void>;

const CREDENTIALS = { password: { type: 'password' } } as const;

/** Reads a device of a flow, or of a dialog that is still open. */
export function entryOfFields(fields: unknown): Entry {
  if (!isTree(fields)) {
    return parseEntry(fields);
  }
  return parseEntry({
    name: fields.name,
    host: resolved(fields.host),
    port: resolved(fields.port),
    serial: resolved(fields.serial),
    mac: resolved(fields.mac),
    room: resolved(fields.room),
    channels: resolved(fields.channels),
    password: resolvedSecret(fields.password),
    fingerprint: resolved(fields.fingerprint),
  });
}

/** The venue of each `ssc-venue` node, and the one that all `ssc-device` nodes form together. */
export class Venues {
  /** By the id of the node: its venue, or why that cannot be opened. */
  private readonly venueNodes = new Map<string, HostVenue | SscError>();
  private readonly deviceNodes = new Map<string, Node>();
  private venueOfDeviceNodes: HostVenue | undefined;

  constructor(private readonly RED: NodeAPI) {}

  /** From settings.js: one DNS-SD responder to ask, in place of multicast. */
  get discoverVia(): string | undefined {
    return (this.RED.settings as { sscDiscoverVia?: string }).sscDiscoverVia;
  }

  register(): void {
    this.registerConfigNode('ssc-device', (node, fields) => this.addDevice(node, fields));
    this.registerConfigNode('ssc-venue', (node, fields) => this.addVenue(node, fields));
  }

  /** Opens it for its first user. */
  ofDeviceNodes(): HostVenue {
    this.venueOfDeviceNodes ??= openHostVenue(
      { discoverVia: this.discoverVia },
      {
        parseEntry: entryOfFields,
        log: (line) => this.logForDeviceNode(line),
        certificates: { path: join(userFolder(this.RED), 'ssc-certificates.jsonl'), followsUnits: true },
      },
    );
    return this.venueOfDeviceNodes;
  }

  /** The entry by which a deployed config node lists an address, and the password that goes there. */
  listing(nodeId: unknown, address: string): { status: EntryStatus; password: Password | undefined } | undefined {
    const node = typeof nodeId === 'string' ? this.RED.nodes.getNode(nodeId) : null;
    const status =
      node &&
      this.entriesOf(node.id).find((each) => each.origin === 'listed' && formatEndpoint(each.entry) === address);
    return status ? { status, password: status.entry.password ?? parsePassword(passwordOf(node)) } : undefined;
  }

  /** Throws if the venue node is missing or wrong. */
  ofVenueNode(id: unknown): HostVenue {
    const venue = typeof id === 'string' ? this.venueNodes.get(id) : undefined;
    if (!venue) {
      throw invalid('Its venue has been deleted or disabled.', 'Open the node and choose a venue.');
    }
    if (venue instanceof SscError) {
      throw venue;
    }
    return venue;
  }

  /** Throws if the node's choice is missing or wrong. */
  devicesOf(fields: Fields): NodeDevices {
    const scopeFields = {
      room: resolved(fields.room),
      channel: resolved(fields.channel),
      except: resolved(fields.except),
    };
    if (flag(fields, 'allDevices')) {
      return { venue: this.ofDeviceNodes(), scope: ParsedScope.ofFields(scopeFields) };
    }
    if (!isBlank(fields.venue)) {
      return { venue: this.ofVenueNode(fields.venue), scope: ParsedScope.ofFields(scopeFields) };
    }

    const id = typeof fields.device === 'string' ? fields.device : '';
    const venue = this.ofDeviceNodes();
    const error = venue.invalidEntry(id);
    if (error) {
      throw error;
    }
    if (isBlank(id)) {
      throw invalid('No device or venue is chosen.', 'Open the node and choose one.');
    }
    if (!this.deviceNodes.has(id)) {
      throw invalid('Its device has been deleted or disabled.', 'Open the node and choose a device.');
    }
    // A device node stands for its own channels, whether or not another has the rest.
    const channel = parseChannels(venue.entry(id)?.entry.channels ?? '');
    const ofDevice = ParsedScope.ofFields({ id, channel });
    return { venue, scope: ofDevice.and(ParsedScope.ofFields(scopeFields)), entryId: id };
  }

  private registerConfigNode(type: string, open: (node: Node, fields: Fields) => Close): void {
    const { RED } = this;
    RED.nodes.registerType(
      type,
      function (this: Node, fields: Fields) {
        RED.nodes.createNode(this, fields);
        const close = open(this, withEmptyVariables(fields));
        // Node-RED tells its close handlers apart by the number of their parameters.
        this.on('close', (_removed: boolean, done: () => void) => {
          close().then(
            () => done(),
            () => done(),
          );
        });
      },
      { credentials: CREDENTIALS },
    );
  }

  private entriesOf(nodeId: string): EntryStatus[] {
    const venue = this.venueNodes.get(nodeId);
    if (venue) {
      return venue instanceof SscError ? [] : venue.entries();
    }
    const status = this.venueOfDeviceNodes?.entry(nodeId);
    return status ? [status] : [];
  }

  private addDevice(node: Node, fields: Fields): Close {
    try {
      parseVia(this.discoverVia);
    } catch (error) {
      node.error(`sscDiscoverVia in settings.js: ${messageOf(error)}`);
      return () => Promise.resolve();
    }
    const { id } = node;
    const venue = this.ofDeviceNodes();
    const isNameless = isBlank(fields.name) && isBlank(fields.host);
    this.deviceNodes.set(id, node);
    const item = { ...fields, password: passwordOf(node) };
    venue.addWrittenEntry(item, { id, place: isNameless ? id : undefined, trace: wantsTrace(node, fields) });
    return () => {
      this.deviceNodes.delete(id);
      return venue.removeEntry(id);
    };
  }

  private addVenue(node: Node, fields: Fields): Close {
    let venue: HostVenue | undefined;
    try {
      venue = openHostVenue(
        {
          ...this.optionsOf(fields),
          password: resolvedSecret(passwordOf(node)) as string,
          trace: wantsTrace(node, fields),
        },
        { parseEntry: entryOfFields, log: (line) => logOnNode(node, line) },
      );
      this.venueNodes.set(node.id, venue);
    } catch (error) {
      node.error(messageOf(error));
      this.venueNodes.set(node.id, withContext('Its venue cannot be opened.', error));
    }
    return async () => {
      this.venueNodes.delete(node.id);
      await venue?.close();
    };
  }

  /** The venue itself checks their types. */
  private optionsOf(fields: Fields): VenueOptions {
    const folder = userFolder(this.RED);
    const { inventory } = fields;
    const isPath = typeof inventory === 'string' && !isBlank(inventory);
    return {
      devices: fields.devices ?? [],
      inventory: isPath ? resolve(folder, String(resolved(inventory)).trim()) : inventory,
      discover: flag(fields, 'discover'),
      scan: resolved(fields.scan),
      exclude: resolved(fields.exclude),
      discoverVia: this.discoverVia,
      memory: fileOfNode(this.RED, 'ssc-venues', fields.id),
    } as VenueOptions;
  }

  private logForDeviceNode(line: LogLine): void {
    const node = this.deviceNodes.get(line.entryId ?? '');
    if (node) {
      logOnNode(node, line);
    } else {
      this.RED.log[line.level](`[ssc-device] ${line.text}`);
    }
  }
}

function passwordOf(node: Node): unknown {
  return (node.credentials as { password?: unknown } | undefined)?.password;
}

function logOnNode(node: Node, { level, text }: LogLine): void {
  if (level === 'info') {
    node.log(text);
  } else {
    node[level](text);
  }
}

/** A mistake in this field must not cost the devices. */
function wantsTrace(node: Node, fields: Fields): boolean {
  try {
    return flag(fields, 'trace');
  } catch (error) {
    node.error(messageOf(error));
    return false;
  }
}
