import type { Node, NodeAPI, NodeMessage } from 'node-red';
import { messageOf, type Unit } from '../../src';
import { type Fields, flag } from './fields';
import type { Site } from './site';
import { type Reach, StatusLine } from './status';

export type Message = NodeMessage & Record<string, unknown>;

/** Gives the message to send, if any. Whatever it throws goes to Catch nodes. */
type Handler = (message: Message) => Promise<Message | undefined>;

/** What every node needs around its own work: its device, its status, and a way for errors that cannot stop Node-RED. */
export class Shell {
  readonly status: StatusLine;
  private readonly cleanups: (() => void)[] = [];

  constructor(
    readonly node: Node,
    readonly fields: Fields,
    private readonly site: Site,
  ) {
    this.status = new StatusLine(node);
    this.whenStarted(() => this.status.start());
    node.on('close', () => {
      for (const cleanup of this.cleanups.splice(0).reverse()) cleanup();
      this.status.close();
    });
  }

  onClose(cleanup: () => void): void {
    this.cleanups.push(cleanup);
  }

  /** Runs once the whole flow exists: a message or an error from a constructor would be lost. */
  whenStarted(start: () => void): void {
    const immediate = setImmediate(() => {
      try {
        start();
      } catch (error) {
        this.report(error);
      }
    });
    this.onClose(() => clearImmediate(immediate));
  }

  report(error: unknown, message: Message = {}): void {
    this.status.failure(error);
    this.node.error(error instanceof Error ? error : messageOf(error), message);
  }

  /** The node's one device. */
  unit(): Unit {
    const unit = this.site.unit(this.fields.device);
    this.showReach(unit.device, () => {
      const { status } = unit.device;
      return {
        status,
        text: status === 'offline' && unit.device.trouble.code === 'mismatch' ? 'status.mismatch' : undefined,
      };
    });
    return unit;
  }

  /** The node's one device, or nothing if it is for all devices. */
  unitOrAll(): Unit | undefined {
    if (!flag(this.fields, 'allDevices')) return this.unit();
    this.onClose(this.site.useAll());
    this.showReach(this.site, () => reachOfAll(this.site));
    return undefined;
  }

  private showReach(source: NodeJS.EventEmitter, reach: () => Reach): void {
    this.status.reach = reach;
    source.on('status', this.status.connectionChanged);
    this.onClose(() => source.off('status', this.status.connectionChanged));
    this.status.connectionChanged();
  }
}

function reachOfAll({ venue, failures }: Site): Reach {
  const statuses = [...venue.units].map(({ device }) => device.status);
  const online = statuses.filter((status) => status === 'online').length;
  const total = statuses.length + failures.length;
  const missing = total === 0 || failures.length > 0 || statuses.includes('offline');
  return {
    status: missing ? 'offline' : statuses.includes('connecting') ? 'connecting' : 'online',
    text: `${online}/${total} online`,
  };
}

/** Registers a node type. `setUp` reads the fields, and for a node with an input gives its handler. */
export function registerNode(RED: NodeAPI, site: Site, type: string, setUp: (shell: Shell) => Handler | void): void {
  RED.nodes.registerType(type, function (this: Node, fields: Fields) {
    RED.nodes.createNode(this, fields);
    const shell = new Shell(this, fields, site);
    let handler: Handler | void;
    try {
      handler = setUp(shell);
    } catch (error) {
      handler = () => Promise.reject(error as Error);
      shell.status.failure(error);
      shell.whenStarted(() => shell.report(error));
    }
    const handle = handler;
    if (!handle) return;
    this.on('input', (message, send, done) => {
      handle(message)
        .then((output) => {
          if (output) send(output);
          done();
        })
        .catch((error: unknown) => {
          shell.status.failure(error);
          done(error instanceof Error ? error : new Error(messageOf(error)));
        });
    });
  });
}
