import { EventEmitter } from 'node:events';
import type { Node, NodeAPI } from 'node-red';
import {
  type ConnectOptions,
  Control,
  invalid,
  logOutages,
  parseEndpoint,
  parseMac,
  parseSerial,
  parseVia,
  SscError,
  type Unit,
  Venue,
} from '../../src';
import { isBlank, resolved } from './fields';

/** Checks the fields of a device node, which come from a flow or from a dialog that is still open. */
export function deviceOptions(fields: Record<string, unknown>): ConnectOptions {
  return {
    ...parseEndpoint(resolved(fields.host), resolved(fields.port)),
    serial: parseSerial(resolved(fields.serial)),
    mac: parseMac(resolved(fields.mac)),
    name: typeof fields.name === 'string' ? fields.name : undefined,
  };
}

interface Member {
  node: Node;
  options: ConnectOptions | SscError;
  unit?: Unit;
}

/** The deployed device nodes. Each connects for its first user. Emits `status` when any of them changes. */
export class Site extends EventEmitter {
  readonly venue = new Venue();
  /** One for all control nodes, so that their commands keep their order. */
  readonly control = new Control(this.venue);
  private readonly members = new Map<string, Member>();
  private usersOfAll = 0;

  constructor(private readonly RED: NodeAPI) {
    super();
    this.setMaxListeners(0);
  }

  /** From settings.js: one DNS-SD responder to ask, in place of multicast. */
  get discoverVia(): string | undefined {
    return (this.RED.settings as { sscDiscoverVia?: string }).sscDiscoverVia;
  }

  /** The device nodes whose settings are wrong. */
  get failures(): SscError[] {
    return [...this.members.values()].flatMap(({ options }) => (options instanceof SscError ? options : []));
  }

  /** Gives what is wrong with the fields, if anything is. */
  add(node: Node, fields: Record<string, unknown>): SscError | undefined {
    const { id } = node;
    const member: Member = { node, options: invalid('') };
    this.members.set(id, member);
    try {
      member.options = { ...deviceOptions(fields), discoverVia: this.discoverVia };
      parseVia(this.discoverVia);
      if (this.usersOfAll > 0) this.open(member);
      return undefined;
    } catch (error) {
      const name = [fields.name, fields.host, id].find(
        (field) => typeof field === 'string' && !isBlank(field),
      ) as string;
      return (member.options = invalid(`${name}: ${(error as Error).message}`));
    }
  }

  async remove(id: string): Promise<void> {
    const unit = this.members.get(id)?.unit;
    this.members.delete(id);
    if (unit) await this.venue.close(unit);
  }

  /** Throws if the device node is missing or wrong. */
  unit(id: unknown): Unit {
    const member = typeof id === 'string' ? this.members.get(id) : undefined;
    if (!member)
      throw invalid(
        isBlank(id)
          ? 'No device is chosen. Open the node and choose one.'
          : 'Its device has been deleted or disabled. Open the node and choose a device.',
      );
    return this.open(member);
  }

  /** A deployed device with these very settings. It may have been followed to another address than theirs. */
  deployed({ host, port, serial }: ConnectOptions): Unit | undefined {
    const same = ({ options }: Member): boolean =>
      !(options instanceof SscError) && options.host === host && options.port === port && options.serial === serial;
    return [...this.members.values()].find(same)?.unit;
  }

  /** Connects every device, also those deployed later, until the returned function is called. */
  useAll(): () => void {
    if (this.usersOfAll++ === 0)
      for (const member of this.members.values()) if (!(member.options instanceof SscError)) this.open(member);
    return () => void this.usersOfAll--;
  }

  private open(member: Member): Unit {
    if (member.options instanceof SscError) throw member.options;
    if (!member.unit) {
      member.unit = this.venue.open(member.options);
      member.unit.device.on('status', () => this.emit('status'));
      const { node } = member;
      logOutages(member.unit.device, {
        info: (line) => node.log(line),
        warn: (line) => node.warn(line),
        debug: (line) => node.debug(line),
      });
    }
    return member.unit;
  }
}
