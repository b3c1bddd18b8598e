import type { Node, NodeAPI } from 'node-red';
import { isBlank, messageOf, openHostVenue, ParsedScope, type SscError } from '../../src';
import { type Fields, flag, resolved } from './fields';
import type { Message } from './message';
import { reachOf } from './reach';
import { StatusLine } from './status';
import { withEmptyVariables } from './variables';
import type { NodeDevices, Venues } from './venues';

type Output = Message | Message[] | undefined;

/** Gives the messages to send, if any. Whatever it throws goes to Catch nodes. */
export type InputHandler = (message: Message) => Output | Promise<Output>;

/** What every node needs around its own work: its devices, its status, and a way for errors that cannot stop Node-RED. */
export class SscNode {
  readonly status: StatusLine;
  private readonly cleanups: (() => void)[] = [];

  constructor(
    readonly node: Node,
    readonly fields: Fields,
    private readonly venues: Venues,
    private readonly RED: NodeAPI,
  ) {
    this.status = new StatusLine(node);
    this.whenStarted(() => this.status.start());
    node.on('close', () => {
      const lastFirst = this.cleanups.splice(0).reverse();
      for (const cleanup of lastFirst) {
        cleanup();
      }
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

  /** Connects the node's devices, and has its status show how they are from now on. */
  useDevices(): NodeDevices {
    const devices = this.venues.devicesOf(this.fields);
    const { venue, scope, entryId } = devices;
    const room = typeof this.fields.room === 'string' ? this.fields.room.trim() : undefined;
    this.status.reach = () => reachOf(devices, room);

    let refresh: NodeJS.Immediate | undefined;
    const stopListening = venue.onEntryChange((id) => {
      const concernsNode = entryId === undefined || id === entryId;
      if (!concernsNode || refresh) {
        return;
      }
      refresh = setImmediate(() => {
        refresh = undefined;
        this.status.connectionChanged();
      });
    });
    const stopConnecting = venue.keepConnected(scope);
    this.onClose(() => {
      stopListening();
      clearImmediate(refresh);
      stopConnecting();
    });
    return devices;
  }

  /** Likewise, for a node that may have none and serve only other buildings. */
  useDevicesIfAny(): NodeDevices {
    const { fields } = this;
    const hasOwn = flag(fields, 'allDevices') || !isBlank(fields.venue) || !isBlank(fields.device);
    return hasOwn
      ? this.useDevices()
      : { venue: openHostVenue(), scope: ParsedScope.ofFields({ room: resolved(fields.room) }) };
  }

  /** For a node without an input: raises an error for each entry of its scope that is or turns out to be wrong, once. */
  reportInvalidEntries({ venue, scope }: NodeDevices): void {
    let reported = new Set<string>();
    let due: NodeJS.Immediate | undefined;
    const review = (): void => {
      due = undefined;
      const errors = venue.invalidEntriesIn(scope);
      for (const error of errors.filter(({ message }) => !reported.has(message))) {
        this.report(error);
      }
      reported = new Set(errors.map(({ message }) => message));
    };
    review();
    const stopListening = venue.onEntryChange(() => {
      due ??= setImmediate(review);
    });
    this.onClose(() => {
      stopListening();
      clearImmediate(due);
    });
  }

  clone(message: Message): Message {
    return this.RED.util.cloneMessage(message);
  }

  /** Raises an error for Catch nodes. */
  report(error: unknown, message: Message = {}): void {
    this.status.failure(error);
    this.node.error(error instanceof Error ? error : messageOf(error), message);
  }

  /** Raises each error. If nothing has succeeded, the last one is thrown, which ends the message. */
  reportAll(errors: readonly SscError[], message: Message, successes: readonly unknown[]): void {
    const others = [...errors];
    const fatal = successes.length === 0 ? others.pop() : undefined;
    for (const error of others) {
      this.report(error, this.clone(message));
    }
    if (fatal) {
      throw fatal;
    }
  }
}

/** Registers a node type. `setUp` reads the fields, and for a node with an input gives its handler. */
export function registerNode(
  RED: NodeAPI,
  venues: Venues,
  type: string,
  setUp: (self: SscNode) => InputHandler | void,
): void {
  RED.nodes.registerType(type, function (this: Node, fields: Fields) {
    RED.nodes.createNode(this, fields);
    const self = new SscNode(this, withEmptyVariables(fields), venues, RED);
    const handle = setUpOrFail(self, setUp);
    if (!handle) {
      return;
    }
    this.on('input', (message, send, done) => {
      const work = async (): Promise<void> => {
        const output = await handle(message);
        for (const each of [output ?? []].flat()) {
          send(each);
        }
        done();
      };
      work().catch((error: unknown) => {
        self.status.failure(error);
        done(error instanceof Error ? error : new Error(messageOf(error)));
      });
    });
  });
}

/** A node whose fields cannot be read says so once, and again for each message. */
function setUpOrFail(self: SscNode, setUp: (self: SscNode) => InputHandler | void): InputHandler | void {
  try {
    return setUp(self);
  } catch (error) {
    self.status.failure(error);
    self.whenStarted(() => self.report(error));
    return () => {
      throw error;
    };
  }
}
