import type { Node, NodeAPI, NodeMessage } from 'node-red';
import {
  invalid,
  invalidEntriesIn,
  isTree,
  type Member,
  messageOf,
  ParsedScope,
  quote,
  type SscError,
} from '../../src';
import type { Fields } from './fields';
import { type Reach, StatusLine } from './status';
import type { NodeScope, Venues } from './venues';

export type Message = NodeMessage & Record<string, unknown>;

/** Gives the messages to send, if any. Whatever it throws goes to Catch nodes. */
type Handler = (message: Message) => Promise<Message | Message[] | undefined>;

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
      for (const cleanup of this.cleanups.splice(0).reverse()) {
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

  report(error: unknown, message: Message = {}): void {
    this.status.failure(error);
    this.node.error(error instanceof Error ? error : messageOf(error), message);
  }

  /** The node's devices, whose state its status shows from now on. */
  source(fields = this.fields): NodeScope {
    const source = this.venues.sourceOf(fields);
    const { venue, selector } = source;
    let due: NodeJS.Immediate | undefined;
    const changed = (member: Member | undefined): void => {
      if (source.device !== undefined && member?.id !== source.device) {
        return;
      }
      due ??= setImmediate(() => {
        due = undefined;
        this.status.connectionChanged();
      });
    };
    this.status.reach = () => reachOf(source, typeof fields.room === 'string' ? fields.room.trim() : undefined);
    venue.roster.on('changed', changed);
    this.onClose(venue.follow(selector, () => () => {}));
    this.onClose(() => {
      venue.roster.off('changed', changed);
      clearImmediate(due);
    });
    return source;
  }

  clone(message: Message): Message {
    return this.RED.util.cloneMessage(message);
  }

  /** Raises each error for Catch nodes. With nothing else to show, the last one ends the message. */
  reportAll(errors: readonly SscError[], message: Message, anySuccess: boolean): void {
    for (const error of anySuccess ? errors : errors.slice(0, -1)) {
      this.report(error, this.clone(message));
    }
    if (!anySuccess && errors.length > 0) {
      throw errors.at(-1) as SscError;
    }
  }
}

/** The node's own scope, narrowed by `msg.target`. */
export function targeted({ selector }: NodeScope, { target, _linkSource }: Message): ParsedScope {
  // A dynamic Link Call takes the name of the node that it calls from there.
  if (target === undefined || target === null || (typeof target === 'string' && _linkSource !== undefined)) {
    return selector;
  }
  if (!isTree(target)) {
    throw invalid(
      `${quote(target)} is not a target.`,
      'Give an object such as { "room": "Hall A" }, or a state from a trigger.',
    );
  }
  return selector.and(ParsedScope.of(target));
}

function reachOf({ venue, selector, device }: NodeScope, room: string | undefined): Reach {
  const members = venue.roster.candidates(selector);
  const [only] = members;
  if (device !== undefined && only) {
    return {
      status: only.status,
      text: only.status === 'offline' && only.device.otherSerial ? 'status.mismatch' : undefined,
    };
  }
  const meant = members.filter(
    (member) =>
      member.catalog?.positions.some((n) => member.hasInScope(n, selector) !== false) !== false ||
      selector.positions.length === 0,
  );
  const statuses = meant.map(({ status }) => status);
  const total = statuses.length + invalidEntriesIn(venue.roster, selector).length;
  if (total === 0) {
    return { status: 'offline', text: 'status.nomatch' };
  }
  const missing = total > statuses.length || statuses.includes('offline');
  return {
    status: missing ? 'offline' : statuses.includes('connecting') ? 'connecting' : 'online',
    text: `${statuses.filter((status) => status === 'online').length}/${total} online`,
    room,
  };
}

/** Registers a node type. `setUp` reads the fields, and for a node with an input gives its handler. */
export function registerNode(
  RED: NodeAPI,
  venues: Venues,
  type: string,
  setUp: (self: SscNode) => Handler | void,
): void {
  RED.nodes.registerType(type, function (this: Node, fields: Fields) {
    RED.nodes.createNode(this, fields);
    const self = new SscNode(this, fields, venues, RED);
    let handler: Handler | void;
    try {
      handler = setUp(self);
    } catch (error) {
      handler = () => Promise.reject(error as Error);
      self.status.failure(error);
      self.whenStarted(() => self.report(error));
    }
    const handle = handler;
    if (!handle) {
      return;
    }
    this.on('input', (message, send, done) => {
      handle(message)
        .then((output) => {
          for (const each of [output ?? []].flat()) {
            send(each);
          }
          done();
        })
        .catch((error: unknown) => {
          self.status.failure(error);
          done(error instanceof Error ? error : new Error(messageOf(error)));
        });
    });
  });
}
