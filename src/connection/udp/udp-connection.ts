import { LOCATION, MACS, NAME, PRODUCT, SERIAL } from '../../catalog/common';
import { CLOSE } from '../../protocol/address';
import { meansBusy } from '../../protocol/codes';
import type { Endpoint } from '../../protocol/endpoint';
import { sscError, type SscError } from '../../protocol/error';
import { decodeReply, type Reply } from '../../protocol/reply';
import { printable, shorten } from '../../protocol/text';
import { asText, type Value } from '../../protocol/value';
import { identify, type Identity, macsIn } from '../identity';
import type { Status } from '../info';
import {
  FIRST_CONTACT_MS,
  HEARTBEAT_MS,
  nextBeat,
  nextPhase,
  now,
  PROBE_MS,
  RESEND_MS,
  SILENCE_MS,
  Timer,
} from '../timing';
import { Cancel, nextOrder, type Operation, Read, type SentRequest, Write } from './operation';
import { type Line, Scheduler } from './scheduler';
import { DeviceSocket } from './socket';
import { Subscriptions } from './subscriptions';

export interface ConnectionUser {
  /** Set if the user wants this one unit and no other. */
  readonly serial: string | undefined;
  changed(): void;
  /** `serious`: a microphone was affected. */
  warned?(message: string, serious: boolean): void;
}

type State =
  /** `before` is what it goes back to if the device will not say; nothing at first contact. */
  | { name: 'identifying'; before?: State; since: number; tries: number }
  /** `renew`: the device may have restarted, so its subscriptions are renewed when it next answers a heartbeat. */
  | { name: 'online'; beatAt: number; renew: boolean }
  | { name: 'asleep'; wakeBy: number }
  | { name: 'lost' }
  | { name: 'closed' };

/** Silence that begins this soon after a standby request is standby. */
const FALLING_ASLEEP_MS = 20_000;
/** A device that has not answered this long after a wake-up packet is offline. */
const WAKING_MS = 120_000;
/** The time for the cancels, and then for the close request. */
const GOODBYE_MS = 60;
const WARNING_EVERY_MS = 60_000;
const CLOSED = sscError('closed', 'the connection is closed.', 'Try again.');

/** The conversation with one IP address and port: who is there, and whether it still answers. */
export class UdpConnection implements Line {
  /** The last unit that answered. */
  identity: Identity | undefined;
  watches: Subscriptions | undefined;
  readonly users = new Set<ConnectionUser>();
  readonly scheduler = new Scheduler(this);
  /** Hears the text of every datagram. */
  tap: ((text: string) => void) | undefined;
  private state: State = { name: 'lost' };
  private readonly socket: DeviceSocket;
  private readonly alarm = new Timer(() => this.due());
  private readonly phase = nextPhase();
  private heardAt = now();
  private warnedAt = -Infinity;
  private standbyAskedAt = -Infinity;

  /** `sleeper` is the unit that an earlier connection to this address left in standby. */
  constructor(
    readonly endpoint: Endpoint,
    private readonly predecessor?: Promise<void>,
    sleeper?: Identity,
  ) {
    this.socket = new DeviceSocket(endpoint.host, endpoint.port, (datagram) => this.receive(datagram));
    this.identity = sleeper;
    this.enter({
      name: 'identifying',
      before: sleeper && { name: 'asleep', wakeBy: Infinity },
      since: now(),
      tries: 0,
    });
  }

  get status(): Status {
    const state = this.state.name === 'identifying' ? this.state.before : this.state;
    return state
      ? (
          { identifying: 'connecting', online: 'online', asleep: 'standby', lost: 'offline', closed: 'closed' } as const
        )[state.name]
      : 'connecting';
  }

  /** Whether it is known who is there, so that calls may be sent. A device in standby may still answer. */
  get usable(): boolean {
    return this.state.name === 'online' || this.state.name === 'asleep';
  }

  get problem(): SscError | undefined {
    return this.socket.problem;
  }

  /** Finds out who is there now, rather than at the next probe. */
  probeNow(): void {
    if (this.state.name === 'lost') {
      this.identifyFrom(this.state);
    }
  }

  /** The device has been asked to go to standby. Without an answer it may have done so all the same. */
  standbyAsked(confirmed: boolean): void {
    this.standbyAskedAt = now();
    if (confirmed && this.state.name === 'online') {
      this.enter({ name: 'asleep', wakeBy: Infinity });
    }
  }

  wakeSent(): void {
    const state = this.state.name === 'identifying' ? this.state.before : this.state;
    if (state?.name !== 'asleep') {
      return this.probeNow();
    }
    state.wakeBy = now() + WAKING_MS;
    this.standbyAskedAt = -Infinity;
  }

  /** Gives the device its slot back. It waits a moment for a device that answers, and not at all for one that is away. */
  async close(): Promise<void> {
    const { scheduler } = this;
    const online = this.state.name === 'online';
    const held = new Set(this.watches?.held());
    scheduler.fail(CLOSED, ({ kind, address }) => kind === 'cancel' && Boolean(held.add(address)));
    this.enter({ name: 'closed' });
    scheduler.fail(CLOSED);
    const say = (
      make: (terms: Write['terms'], settle: (result?: { error?: unknown }) => void) => Operation,
    ): Promise<{ error?: unknown } | undefined> =>
      new Promise((resolve) => scheduler.add(make({ order: nextOrder(), deadline: now() + GOODBYE_MS }, resolve)));
    if (online) {
      await Promise.all([...held].map((address) => say((terms, settle) => new Cancel(address, terms, settle))));
    }
    const heard = online && !(await say((terms, settle) => new Write(CLOSE, true, 'once', terms, settle)))?.error;
    if (!heard && this.identity) {
      this.socket.send('{"osc":{"state":{"close":true}}}', false);
    }
    scheduler.fail(CLOSED);
    await new Promise(setImmediate);
    this.socket.close();
  }

  send(text: string): void {
    this.socket.send(text, this.state.name !== 'online');
  }

  online(): boolean {
    return this.state.name === 'online';
  }

  pinned(): string | undefined {
    for (const { serial } of this.users) {
      if (serial !== undefined && serial === this.identity?.info.serial) {
        return serial;
      }
    }
    return undefined;
  }

  learnt(exchange: Read | Write, value: Value, tick: number): void {
    if (this.state.name !== 'online') {
      return;
    }
    this.remember(exchange.address, value);
    this.watches?.answered(
      exchange.address,
      value,
      tick,
      exchange.kind === 'read' && exchange.lane === 'heartbeat' && !exchange.terms,
    );
  }

  proven(): void {
    this.watches?.proven();
  }

  warn(message: string, serious = true): void {
    if (!serious && now() - this.warnedAt < WARNING_EVERY_MS) {
      return;
    }
    if (!serious) {
      this.warnedAt = now();
    }
    for (const user of [...this.users]) {
      user.warned?.(message, serious);
    }
  }

  /** The one way from state to state. It owns the timer, and tells the users last, since they may do anything. */
  private enter(state: State): void {
    if (this.state.name === 'closed') {
      return;
    }
    const wasOnline = this.state.name === 'online';
    this.state = state;
    if (wasOnline) {
      this.watches?.pause();
      this.scheduler.fail(CLOSED, ({ terms }) => terms === undefined);
      if (state.name !== 'closed') {
        this.scheduler.reset();
      }
    }
    if (state.name === 'online') {
      this.alarm.set(nextBeat(now(), HEARTBEAT_MS, this.phase));
    } else {
      this.alarm.set(state.name === 'lost' || state.name === 'asleep' ? now() + PROBE_MS / 2 : Infinity);
    }
    if (state.name === 'online') {
      this.watches?.resume();
    }
    if (state.name === 'identifying') {
      void this.identify(state);
    }
    for (const user of [...this.users]) {
      user.changed();
    }
  }

  private identifyFrom(before: State): void {
    this.enter({ name: 'identifying', before, since: now(), tries: 0 });
  }

  private async identify(state: State & { name: 'identifying' }): Promise<void> {
    // A device may know its clients by IP address alone, and would then take the old socket's goodbye for ours.
    await this.predecessor;
    while (this.state === state) {
      const result = await identify(this.scheduler, state.tries++ >= 2);
      if (this.state !== state) {
        return;
      }
      if (typeof result !== 'string') {
        return this.welcome(result);
      }
      const overdue = now() - state.since >= FIRST_CONTACT_MS;
      if ((overdue && state.tries > 2) || (result === 'silent' && (overdue || state.before))) {
        return this.enter(state.before ?? { name: 'lost' });
      }
      if (result === 'busy') {
        await new Promise((resolve) => setTimeout(resolve, RESEND_MS).unref());
      }
    }
  }

  private welcome(identity: Identity): void {
    const { info, catalog } = identity;
    const former = this.identity;
    const same = former?.info.serial === info.serial && former.catalog === catalog;
    if (former && !same) {
      this.turnAway(info.serial);
    }
    if (!same || !this.watches) {
      this.watches = new Subscriptions(this.scheduler, catalog, info.serial !== null, this.phase);
    }
    if (same && identity.macs.length === 0) {
      identity.macs = former.macs;
    }
    if (same) {
      identity.location = former.location;
    }
    this.identity = identity;
    this.heardAt = now();
    this.enter(identity.standby ? { name: 'asleep', wakeBy: Infinity } : { name: 'online', beatAt: 0, renew: false });
  }

  /** Fails the calls that were made for the unit that was here before. */
  private turnAway(serial: string | null): void {
    const message = `the unit at this address has serial ${serial ?? 'unknown'}, not ${this.identity?.info.serial}.`;
    this.standbyAskedAt = -Infinity;
    this.scheduler.forgetUnmutes();
    this.scheduler.fail(
      sscError('mismatch', message, 'Check the address of the device.'),
      ({ terms }) => terms?.owner !== undefined,
    );
  }

  private due(): void {
    const { state } = this;
    const time = now();
    if (state.name === 'online') {
      this.beat(state, time);
    } else if (state.name === 'asleep' && time > state.wakeBy) {
      this.enter({ name: 'lost' });
    } else {
      // Of a device that is lost, any datagram will do. One in standby may answer and still sleep.
      const address = (state.name === 'asleep' && this.identity?.catalog.control('standby')) || PRODUCT;
      this.scheduler.add(new Read(address, 'heartbeat', { order: 0, deadline: time + RESEND_MS }, () => {}));
      this.alarm.set(time + PROBE_MS);
    }
  }

  /** Proves that the unit is there, and corrects a mute whose notification was lost. */
  private beat(state: State & { name: 'online' }, time: number): void {
    // After a stall of our own process the device has not been asked, so its silence means nothing.
    const unanswered = state.beatAt > this.heardAt;
    if (unanswered && time - this.heardAt >= SILENCE_MS - 1) {
      const asleep = this.heardAt - this.standbyAskedAt < FALLING_ASLEEP_MS;
      return this.enter(asleep ? { name: 'asleep', wakeBy: Infinity } : { name: 'lost' });
    }
    state.renew ||= unanswered;
    state.beatAt = time;
    const addresses = this.watches?.mutes() ?? [];
    // With four mutes and no serial given, it would cost a datagram of its own. The renewals bring it often enough.
    if (addresses.length !== 4 || this.pinned() !== undefined) {
      addresses.unshift(this.identity?.info.serial === null ? PRODUCT : SERIAL);
    }
    const next = nextBeat(time, HEARTBEAT_MS, this.phase);
    for (const address of addresses) {
      const read = new Read(address, 'heartbeat', undefined, ({ error }) => {
        if (this.state !== state || error || !(state.renew || read.sends > 4)) {
          return;
        }
        state.renew = false;
        this.watches?.renew();
      });
      read.deadline = next;
      this.scheduler.add(read);
    }
    this.alarm.set(Math.min(next, Math.max(time + PROBE_MS, this.heardAt + SILENCE_MS)));
  }

  private receive(datagram: Buffer): void {
    const reply = decodeReply(datagram);
    this.tap?.(reply.text);
    // The usual datagram is a notification that finds the line idle, and it should reach its subscriber at once.
    if (reply.plain && this.state.name === 'online' && this.scheduler.quiet && !reply.values.has(SERIAL)) {
      reply.values.forEach(this.notified);
      return reply.values.forEach(this.scheduler.overhear);
    }
    if (reply.broken) {
      this.warn(`Malformed reply: ${printable(shorten(reply.text, 200))}`, false);
    }
    if (reply.broken && !reply.text.includes('{')) {
      return;
    }
    // A device that only says that it is busy is of no more use than a silent one.
    if (reply.values.size > 0 || !reply.faults.some(({ code }) => meansBusy(code))) {
      this.heardAt = now();
    }
    const serial = asText(reply.values.get(SERIAL));
    if (serial !== null && this.identity && serial !== this.identity.info.serial) {
      this.turnAway(serial);
      if (this.usable) {
        return this.identifyFrom({ name: 'lost' });
      }
    }
    const match = this.scheduler.receive(reply);
    if (this.state.name === 'lost' || (this.state.name === 'asleep' && this.hasWoken(reply, match.flight))) {
      return this.identifyFrom(this.state);
    }
    const { state, watches } = this;
    if (state.name !== 'online' || !watches) {
      return;
    }
    if (reply.ack && !reply.ack.cancel) {
      for (const [address, value] of reply.ack.addresses) {
        if (value !== null) {
          this.notified(value, address);
        }
      }
    }
    if (match.maybeStale) {
      for (const [address, value] of match.news) {
        watches.doubted(address, value);
      }
    } else {
      match.news.forEach(this.notified);
    }
    for (const { address } of match.faults) {
      watches.doubted(address);
    }
    for (const branch of reply.ended) {
      watches.ended(branch);
    }
    if (reply.closed) {
      // It often announces a reboot, which would undo this renewal. So the next heartbeat renews too.
      watches.ended('');
      state.renew = true;
    }
  }

  private hasWoken({ values, faults }: Readonly<Reply>, flight: SentRequest | undefined): boolean {
    const address = this.identity?.catalog.control('standby') ?? '';
    return values.get(address) === false || (faults.length > 0 && flight?.exchanges[0]?.address === address);
  }

  private readonly notified = (value: Value, address: string): void => {
    if (this.scheduler.proof.tick > this.scheduler.subscribedAt) {
      this.remember(address, value);
    }
    this.watches?.notified(address, value);
  };

  private remember(address: string, value: Value): void {
    const { identity } = this;
    if (!identity) {
      return;
    }
    if (address === MACS) {
      identity.macs = macsIn(value);
    }
    if (address !== NAME && address !== LOCATION) {
      return;
    }
    const text = asText(value);
    if (text === (address === NAME ? identity.info.name : identity.location)) {
      return;
    }
    if (address === NAME) {
      identity.info.name = text;
    } else {
      identity.location = text;
    }
    queueMicrotask(() => [...this.users].forEach((user) => user.changed()));
  }
}
