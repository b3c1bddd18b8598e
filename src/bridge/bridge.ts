import { OwnTiles } from '../board/own-tiles';
import { isStateTopic, parseOrKeep } from '../board/remote';
import type { Link } from '../board/tile';
import { now } from '../connection/timing';
import type { SscError } from '../protocol/error';
import { MAX_TEXT_LENGTH } from '../protocol/limits';
import type { FileLocation, HostVenue, ParsedScope } from '../venue';
import { BoardFeed, type BoardMessage } from './board-feed';
import { BuildingsFile } from './buildings-file';
import { type BridgeCommand, BridgeCommands } from './commands';
import { type Heartbeat, HEARTBEAT_MS, readHeartbeat } from './heartbeat';
import { Inbox } from './inbox';
import type { BridgeMemory } from './memory';
import { type Publication, Publisher } from './publisher';
import { ERROR_TOPIC, readBuildingTopic, readCommandTopic, type Subject, topicOf } from './topics';

const STEP_MS = 250;
/** However many buildings ask for all states, they are sent no more often. */
const BETWEEN_ANSWERS_MS = 2000;
/** After joining a broker, a bridge has heard within this time which units the other buildings have. */
const JOINING_MS = 5000;

interface BridgeOutputs {
  toBroker(message: Publication): void;
  toBoard(message: BoardMessage): void;
  onLinkChange(link: Link): void;
  onCommandFailure(error: SscError): void;
}

/** Joins a venue to other buildings through an MQTT broker. Somebody else holds the connection. */
export class Bridge {
  private readonly publisher: Publisher;
  private readonly feed: BoardFeed;
  private readonly inbox: Inbox;
  private readonly tiles: OwnTiles;
  private readonly commands: BridgeCommands;
  private readonly file: BuildingsFile | undefined;
  private readonly timer = setInterval(() => this.step(), STEP_MS);
  /** What the next steps are to do. */
  private readonly due = { heartbeat: true, publishAll: false, answer: false };
  private lastHeartbeat: Pick<Heartbeat, 'sentAt' | 'status'> | undefined;
  private answeredAt = -Infinity;
  private joinedAt = now();
  private toldLink: Link | undefined;
  private isClosed = false;

  constructor(
    venue: HostVenue,
    scope: ParsedScope,
    private readonly memory: BridgeMemory,
    private readonly outputs: BridgeOutputs,
    file?: FileLocation,
  ) {
    this.file = file && new BuildingsFile(memory, file);
    const { bridge, onBroker, others, link } = memory;
    this.publisher = new Publisher(bridge, onBroker, (message) => outputs.toBroker(message));
    const own = this.publisher.states;
    this.feed = new BoardFeed({ bridge, own, others, link }, (message) => outputs.toBoard(message));
    this.inbox = new Inbox(memory, own, this.feed);
    this.tiles = new OwnTiles(venue, scope, { onChange: (key) => this.onOwnChange(key) });
    this.commands = new BridgeCommands(venue, scope, this.tiles.all, others);
  }

  /** Takes a message from the broker. One under a topic that it does not know is passed over. */
  accept(topic: string, given: unknown, isRetained: boolean): void {
    if (isRetained) {
      this.memory.link.onRetained(now());
    }
    const ofBuilding = readBuildingTopic(topic);
    const command = readCommandTopic(topic);
    const isKnown = ofBuilding !== undefined || command !== undefined || isStateTopic(topic);
    if (!isKnown || topic.length > MAX_TEXT_LENGTH) {
      return;
    }
    const payload = parseOrKeep(given);
    if (ofBuilding) {
      this.onBuildingMessage(ofBuilding, payload, isRetained);
    } else if (isStateTopic(topic)) {
      this.inbox.onState(topic, payload, isRetained);
    } else if (command && !isRetained && payload !== '') {
      // A retained command is an old one, and an old unmute opens a microphone that nobody expects to be live.
      void this.runCommand({ ...command, payload, mayBeLate: this.memory.link.isLagging(now()) });
    }
  }

  /** For a board that may have started, or been wired, just now. */
  tellBoardEverything(): void {
    this.feed.sendEverything();
  }

  /** The connection may outlive the bridge, and then no last will says that it has stopped. */
  close(): void {
    this.isClosed = true;
    clearInterval(this.timer);
    this.tiles.close();
    this.file?.close();
    this.publishStatus('offline');
  }

  private onOwnChange(key: string): void {
    const tile = this.tiles.all.get(key);
    if (tile) {
      this.publisher.put(tile);
      return;
    }
    const topic = this.publisher.remove(key);
    if (topic !== undefined && this.memory.others.has(topic)) {
      this.feed.sendStates([topic]);
    }
  }

  private onBuildingMessage(from: { bridge: string; subject: Subject }, payload: unknown, isRetained: boolean): void {
    const { bridge, subject } = from;
    const isOwn = bridge === this.memory.bridge;
    if (subject === 'status' && isOwn) {
      this.onOwnStatus(payload);
    } else if (subject === 'status') {
      this.inbox.onStatus(bridge, payload, isRetained);
    } else if (subject === 'states' && !isOwn && !isRetained) {
      this.inbox.onStates(bridge, payload);
    } else if (subject === 'heartbeat' && !isRetained) {
      this.onHeartbeat(bridge, readHeartbeat(payload));
    }
    this.review();
  }

  /** An `online` that the bridge has not sent comes with a new connection: it is retained, or the birth message. */
  private onOwnStatus(status: unknown): void {
    const { link, others } = this.memory;
    const isNewConnection = status === 'online' && !link.awaitsOwnOnline;
    link.ownStatus = status;
    link.awaitsOwnOnline &&= status !== 'online';
    this.due.heartbeat ||= link.stateAt(now()) !== 'shared';
    // The awaited one may have been lost with a broker that has started again, and this one be the birth message.
    this.due.publishAll ||= status === 'online';
    if (!isNewConnection) {
      return;
    }
    link.onEcho(now());
    this.joinedAt = now();
    for (const building of others.all.values()) {
      building.onNewConnection(link.subscribedAt(now()));
    }
  }

  private onHeartbeat(bridge: string, heartbeat: Heartbeat | undefined): void {
    if (!heartbeat) {
      return;
    }
    if (bridge !== this.memory.bridge) {
      const shouldHear = this.inbox.onHeartbeat(bridge, heartbeat);
      this.due.heartbeat ||= shouldHear;
      this.due.answer ||= heartbeat.asks.includes(this.memory.bridge);
    } else if (heartbeat.sender === this.memory.sender) {
      this.onEcho(heartbeat);
    } else {
      this.memory.link.onTwin(now());
    }
  }

  /** All that was published before the heartbeat has come back by now, or is lost. */
  private onEcho({ sentAt }: Heartbeat): void {
    const { link } = this.memory;
    const wasLost = link.stateAt(now()) === 'lost';
    link.onEcho(sentAt);
    link.awaitsOwnOnline = false;
    this.due.publishAll ||= wasLost && link.isUp(now());
    // The echoes that a blocked connection has held back say nothing of how things are now.
    if (sentAt !== this.lastHeartbeat?.sentAt && link.isLagging(now())) {
      return;
    }
    // The last will of an earlier connection may come after the birth of this one.
    if (link.ownStatus !== 'online') {
      link.awaitsOwnOnline = true;
      this.publishStatus('online');
    }
    this.publisher.repair(sentAt);
    if (this.status === 'online') {
      this.publisher.clearLeftovers();
    }
  }

  private async runCommand(command: BridgeCommand): Promise<void> {
    const errors = await this.commands.run(command);
    const joiningMs = this.joinedAt + JOINING_MS - now();
    if (errors.length > 0 && joiningMs > 0 && this.commands.isForUnknownUnit(command)) {
      await new Promise((resolve) => setTimeout(resolve, joiningMs).unref());
      if (this.commands.isForOthers(command)) {
        return;
      }
    }
    for (const error of this.isClosed ? [] : errors) {
      this.outputs.toBroker({ topic: ERROR_TOPIC, payload: error.message });
      this.outputs.onCommandFailure(error);
    }
  }

  private get status(): Heartbeat['status'] {
    if (this.memory.link.stateAt(now()) === 'shared') {
      return 'shared';
    }
    return this.tiles.isStarting ? 'starting' : 'online';
  }

  private step(): void {
    const { due, lastHeartbeat } = this;
    if (due.publishAll) {
      due.publishAll = false;
      this.publisher.publishAll();
    }
    const isHeartbeatOld = now() - (lastHeartbeat?.sentAt ?? -Infinity) >= HEARTBEAT_MS;
    if (due.answer && now() - this.answeredAt >= BETWEEN_ANSWERS_MS) {
      due.answer = false;
      this.answeredAt = now();
      this.publisher.sendToBuildings();
      this.sendHeartbeat([...this.publisher.states.all.keys()]);
    } else if (due.heartbeat || isHeartbeatOld || lastHeartbeat?.status !== this.status) {
      this.sendHeartbeat();
    }
    this.inbox.endRollCalls();
    this.file?.review();
    this.review();
  }

  private sendHeartbeat(topics?: string[]): void {
    const { bridge, sender, others } = this.memory;
    const { digest } = this.publisher.states;
    this.due.heartbeat = false;
    this.lastHeartbeat = { sentAt: Math.floor(now()), status: this.status };
    const payload: Heartbeat = { version: 1, sender, ...this.lastHeartbeat, digest, asks: others.outOfStep, topics };
    this.outputs.toBroker({ topic: topicOf(bridge, 'heartbeat'), payload });
  }

  private review(): void {
    this.feed.review();
    const link = this.memory.link.stateAt(now());
    if (link !== this.toldLink) {
      this.toldLink = link;
      this.outputs.onLinkChange(link);
    }
  }

  private publishStatus(status: 'online' | 'offline'): void {
    this.memory.link.ownStatus = undefined;
    this.outputs.toBroker({ topic: this.memory.bridge, payload: status, retain: true });
  }
}
