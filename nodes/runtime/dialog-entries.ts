import type { NodeAPI } from 'node-red';
import { endpointOf, type Entry, type EntryOptions, formatEndpoint, isSecureHost } from '../../src';
import { entryOfFields, type Venues } from './venues';

export type Query = Record<string, unknown>;

/** Makes entries of the settings in a dialog, and decides which password each may have. */
export class DialogEntries {
  constructor(
    private readonly RED: NodeAPI,
    private readonly venues: Venues,
  ) {}

  /**
   * `password` in the query has just been typed, and a blank one stands for none. Without it, the node's stored one is
   * used, but only if the node as it is deployed lists this very host. Throws for settings that cannot be read.
   */
  read(query: Query): { entry: Entry; options: EntryOptions } {
    const node = typeof query.id === 'string' ? this.RED.nodes.getNode(query.id) : null;
    const expand = (field: unknown): unknown => this.withVariable(field, node);
    const { host, port, serial, fingerprint, password } = query;
    const entry = entryOfFields({
      host: expand(host),
      port: expand(port),
      serial: expand(serial),
      fingerprint: expand(fingerprint),
      password: expand(password),
    });
    const listing = isSecureHost(entry.host) ? this.venues.listing(query.id, formatEndpoint(entry)) : undefined;
    const isTest = query.test === true;
    const options: EntryOptions = { dialog: { isTest, isDraft: true } };
    if (!listing) {
      return { entry, options };
    }
    const { status, password: stored } = listing;
    // Another serial than the deployed one would be a way past the certificate.
    const namesOtherUnit = entry.serial !== undefined && status.serial !== undefined && entry.serial !== status.serial;
    const usesStored = password === undefined && (!namesOtherUnit || isTest);
    const remembered = {
      ...endpointOf(status.entry),
      name: null,
      serial: status.serial ?? null,
      fingerprint: status.fingerprint ?? status.entry.fingerprint,
    };
    return { entry: usesStored ? { ...entry, password: stored } : entry, options: { ...options, remembered } };
  }

  /** The runtime replaces `${NAME}` at a deploy; for a dialog that is still open, it is done here. */
  private withVariable(field: unknown, node: unknown): unknown {
    const name = typeof field === 'string' ? /^\$\{([^}]+)\}$/.exec(field)?.[1] : undefined;
    if (name === undefined) {
      return field;
    }
    const value: unknown = this.RED.util.evaluateNodeProperty(name, 'env', node as never, {});
    return value === undefined || value === '' ? field : value;
  }
}
