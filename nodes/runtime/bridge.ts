import type { NodeAPI } from 'node-red';
import { Bridge, BridgeMemory, invalid, type Link, parseStatusTopic, printable, quote } from '../../src';
import { Complaints } from './complaints';
import { resolved } from './fields';
import { fileLocationOf } from './files';
import { bufferAsText } from './message';
import { registerNode, type SscNode } from './node';
import type { Reach } from './reach';
import type { Venues } from './venues';

const TROUBLES: Partial<Record<Link, Reach>> = {
  connecting: { status: 'connecting' },
  lost: { status: 'offline', text: 'status.nobroker' },
  shared: { status: 'offline', text: 'status.sharedtopic' },
};

export function registerBridge(RED: NodeAPI, venues: Venues): void {
  // By the id of the node. A deploy of modified nodes leaves the MQTT nodes running, and the broker then repeats nothing.
  const memories = new Map<string, BridgeMemory>();
  RED.events.on('flows:stopped', ({ type }: { type?: string } = {}) => {
    if (type === 'full') {
      memories.clear();
    }
  });

  registerNode(RED, venues, 'ssc-bridge', (self) => {
    const statusTopic = parseStatusTopic(resolved(self.fields.statusTopic));
    const { venue, scope } = self.useDevicesIfAny();
    const former = memories.get(self.node.id);
    const memory = former?.bridge === statusTopic ? former : new BridgeMemory(statusTopic);
    memories.set(self.node.id, memory);

    const file = fileLocationOf(RED, 'ssc-bridges', self.node);

    const complaints = new Complaints((text) => self.node.warn(text));
    self.onClose(() => complaints.sumUp());
    const onCommandFailure = ({ message }: Error): void => {
      if (complaints.admit()) {
        self.node.warn(message);
      }
    };

    // Messages from a constructor would be lost.
    let bridge: Bridge | undefined;
    const started = (): Bridge => {
      bridge ??= new Bridge(
        venue,
        scope,
        memory,
        {
          toBroker: (message) => self.node.send([{ ...message }, null]),
          toBoard: (message) => self.node.send([null, { ...message }]),
          onLinkChange: linkDisplay(self, statusTopic),
          onCommandFailure,
        },
        file,
      );
      return bridge;
    };
    const tellBoard = (): void => started().tellBoardEverything();
    self.whenStarted(tellBoard);
    RED.events.on('flows:started', tellBoard);
    self.onClose(() => {
      RED.events.off('flows:started', tellBoard);
      bridge?.close();
    });

    return ({ topic, payload, retain }) => {
      if (typeof topic !== 'string') {
        throw invalid(`${quote(topic)} is not a topic.`, 'Wire an mqtt in node for speechline/# to this one.');
      }
      try {
        started().accept(topic, bufferAsText(payload), retain === true);
      } catch (error) {
        if (complaints.admit()) {
          throw error;
        }
      }
      return undefined;
    };
  });
}

/** Gives a function that shows trouble with the broker in the log, and in place of the node's usual status. */
function linkDisplay({ node, status }: SscNode, statusTopic: string): (link: Link) => void {
  const ofDevices = status.reach ?? ((): Reach => ({ status: 'online' }));
  let shown: Link = 'connecting';
  status.reach = () => TROUBLES[shown] ?? ofDevices();

  return (link) => {
    if (link === 'lost') {
      node.warn(
        'Nothing comes back from the broker, so other buildings are unknown. Check that it runs, that an mqtt in node ' +
          'for speechline/# is wired to this one, and that the first output goes to an mqtt out node without a topic.',
      );
    } else if (link === 'shared') {
      node.warn(`Another building has the status topic ${printable(statusTopic)} too. Give each a topic of its own.`);
    } else if (link === 'up' && shown !== 'connecting') {
      node.log('The way to the other buildings is open again.');
    }
    shown = link;
    status.connectionChanged();
  };
}
