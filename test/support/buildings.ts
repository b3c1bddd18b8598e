// Bridges and boards around a broker in memory. For files that mock node:dgram with memory-dgram.
import { BoardCheck } from '../../src/board/check';
import { History } from '../../src/board/history';
import { wordOf } from '../../src/board/tile';
import { Tiles } from '../../src/board/tiles';
import { Bridge, BridgeMemory, ParsedScope } from '../../src';
import { track } from './clock';
import { at, venueWith } from './venue';

/** Each direction of each connection keeps its order. `loses` may drop a message on its way in or out. */
export function memoryBroker() {
  const clients = new Set();
  const broker = {
    retained: new Map(),
    sent: [],
    delayMs: 10,
    loses: () => false,
    publish(topic, payload, retain = false) {
      const text = typeof payload === 'string' ? payload : JSON.stringify(payload);
      broker.sent.push({ topic, text });
      if (broker.loses(topic)) return;
      if (retain && text === '') broker.retained.delete(topic);
      else if (retain) broker.retained.set(topic, text);
      for (const deliver of clients) if (!broker.loses(topic)) deliver(topic, text, false);
    },
    /** As Node-RED's broker node does, with a birth message. Gives a function that cuts the connection. */
    connect(statusTopic, accept) {
      let lastAt = 0;
      const deliver = (...message) => {
        lastAt = Math.max(lastAt, performance.now() + broker.delayMs);
        setTimeout(() => clients.has(deliver) && accept(...message), lastAt - performance.now());
      };
      clients.add(deliver);
      for (const [topic, text] of broker.retained) deliver(topic, text, true);
      broker.publish(statusTopic, 'online', true);
      return ({ will = true } = {}) => {
        clients.delete(deliver);
        if (will) broker.publish(statusTopic, 'offline', true);
      };
    },
  };
  return broker;
}

/** `rooms` has a simulator for each room. */
export function building(broker, name, rooms, file?) {
  const statusTopic = `speechline/bridge/${name}/status`;
  const { venue } = venueWith({ devices: Object.entries(rooms).map(([room, sim]) => at(sim, { room })) });
  const scope = ParsedScope.of({});
  const tiles = new Tiles(venue, scope, new History(), () => undefined);
  let cut;
  const bridge = new Bridge(
    venue,
    scope,
    new BridgeMemory(statusTopic),
    {
      toBroker: ({ topic, payload, retain }) => cut && broker.publish(topic, payload, retain),
      toBoard: ({ topic, payload }) => tiles.remote.accept(topic, payload),
      onLinkChange: () => undefined,
      onCommandFailure: () => undefined,
    },
    file,
  );
  bridge.tellBoardEverything();
  const self = {
    bridge,
    tiles,
    connect: () => void (cut = broker.connect(statusTopic, (...message) => bridge.accept(...message))),
    disconnect(options?) {
      cut?.(options);
      cut = undefined;
    },
    close() {
      self.disconnect();
      bridge.close();
      tiles.close();
      return venue.close();
    },
    /** "Hall south live" for each microphone of another building. */
    others: () =>
      [...tiles.all.values()]
        .filter(({ remote, kind }) => remote && kind === 'microphone')
        .map((tile) => `${tile.room} ${tile.building} ${wordOf(tile)}`)
        .sort(),
    check: (part = {}) => new BoardCheck(venue, scope, tiles).run(part),
  };
  self.connect();
  return track(self);
}
