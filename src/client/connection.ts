import { MACS, NAME, PRODUCT, SERIAL } from '../catalog/common';
import { CLOSE } from '../protocol/address';
import { SscError } from '../protocol/error';
import { decodeReply } from '../protocol/reply';
import { printable, shorten } from '../protocol/text';
import { asText, type Value } from '../protocol/value';
import { identify, type Identity, macsIn } from './identity';
import type { Job, Outcome } from './job';
import { RequestQueue } from './queue';
import { DeviceSocket } from './socket';
import { Subscriptions } from './subscriptions';
import {
  Alarm,
  FIRST_CONTACT_MS,
  GAP_MS,
  HEARTBEAT_MS,
  HEARTBEAT_PATIENCE_MS,
  nextPhase,
  now,
  onGrid,
  PHASES,
  PROBE_MS,
  SILENCE_MS,
} from './timing';
import type { Status } from './types';

export interface ConnectionUser {
  /** Set if the user wants this one unit and no other. */
  readonly serial: string | undefined;
  changed(): void;
  warned(message: string): void;
}

/** Silence that begins this soon after a standby request is standby. */
const FALLING_ASLEEP_MS = 20_000;
/** A device that has not answered this long after a wake-up packet is offline. */
const WAKING_MS = 120_000;
/** The time for the cancels, and then for the close request. */
const GOODBYE_MS = 60;
const WARNING_EVERY_MS = 60_000;
/** With no pinned user, only every so many heartbeats read the serial. */
const SERIAL_EVERY = 5;

const CLOSED = new SscError('closed', 'the connection is closed.');
const REPLACED = new SscError('mismatch', 'another unit has taken over this address. Check the address of the device.');

/** Everything that goes on with one IP address and port: who is there, whether it still answers, and the traffic. */
export class Connection {
  status: Status = 'connecting';
  /** The last unit that answered. */
  identity: Identity | undefined;
  subscriptions: Subscriptions | undefined;
  /** Whether calls may be sent. Unlike `status`, it is also true for a device that answers in standby. */
  answering = false;
  /** Set while a write waits for a lookup, so that later writes can wait behind it. */
  preparing: Promise<unknown> | undefined;
  readonly users = new Set<ConnectionUser>();
  /** Hears the text of every datagram. */
  tap: ((text: string) => void) | undefined;
  readonly queue = new RequestQueue({
    send: (text) => this.socket.send(text, !this.answering),
    observe: (job, outcome) => this.observe(job, outcome),
  });
  private readonly socket: DeviceSocket;
  private readonly alarm = new Alarm(() => (this.status === 'online' && this.answering ? this.beat() : this.probe()));
  private readonly phase = nextPhase();
  private lostAt = now();
  private heardAt = now();
  private warnedAt = -Infinity;
  private standbyAskedAt = -Infinity;
  private wokenAt = Infinity;
  private greeting = false;
  private incomplete = 0;
  private beats = 0;
  /** The device may have restarted, so its subscriptions are renewed when it next answers a heartbeat. */
  private shaky = false;

  constructor(
    readonly ip: string,
    readonly port: number,
    private readonly predecessor?: Promise<void>,
  ) {
    this.socket = new DeviceSocket(ip, port, (datagram) => this.receive(datagram));
    this.greet();
  }

  get problem(): string | undefined {
    return this.socket.problem;
  }

  /** Finds out who is there, with the urgency of a call. */
  greet(): void {
    if (this.greeting || this.answering || this.status === 'closed') return;
    this.greeting = true;
    this.alarm.set(Infinity);
    void this.handshake();
  }

  wakeSent(): void {
    this.wokenAt = now();
    this.standbyAskedAt = -Infinity;
    this.greet();
  }

  /** Gives the device its slot back. It waits a moment for a device that answers, and not at all for one that is away. */
  async close(): Promise<void> {
    const { answering, identity } = this;
    const held = new Set(this.subscriptions?.held());
    this.queue.fail(CLOSED, (job) => job.kind === 'cancel' && Boolean(held.add(job.address)));
    this.status = 'closed';
    this.answering = false;
    this.alarm.set(Infinity);
    this.subscriptions?.pause();
    this.queue.stop(CLOSED);
    if (answering) {
      const deadline = now() + GOODBYE_MS;
      await Promise.all([...held].map((address) => this.queue.ask({ kind: 'cancel', address, deadline })));
      const { error } = await this.queue.ask({
        kind: 'write',
        address: CLOSE,
        value: true,
        deadline: now() + GOODBYE_MS,
      });
      if (error?.code === 'timeout') this.sendClose();
    } else if (identity) this.sendClose();
    this.queue.stop(CLOSED);
    await new Promise(setImmediate);
    this.socket.close();
  }

  private sendClose(): void {
    this.socket.send('{"osc":{"state":{"close":true}}}', false);
  }

  private async handshake(): Promise<void> {
    // A device may know its clients by IP address alone, and would then take the old socket's goodbye for ours.
    await this.predecessor;
    const result = this.status === 'closed' ? 'silent' : await identify(this.queue, this.incomplete >= 2);
    this.greeting = false;
    if (this.status === 'closed') return;
    if (typeof result !== 'string') return this.welcome(result);
    this.incomplete = result === 'incomplete' ? this.incomplete + 1 : 0;
    this.queue.reset();
    const undecided = this.status === 'connecting' || this.status === 'online';
    if (undecided && now() - this.lostAt >= FIRST_CONTACT_MS) this.setStatus('offline');
    else if (undecided && result === 'silent') return this.greet();
    this.alarm.set(now() + PROBE_MS / 2);
  }

  private welcome(identity: Identity): void {
    const same = this.identity?.info.serial === identity.info.serial && this.identity.catalog === identity.catalog;
    if (!same) this.queue.fail(REPLACED, isForKnownUnit);
    if (!same || !this.subscriptions) this.subscriptions = new Subscriptions(this.queue, identity.catalog, this.phase);
    if (same && identity.macs.length === 0) identity.macs = this.identity?.macs ?? [];
    this.identity = identity;
    this.answering = true;
    this.shaky = false;
    this.incomplete = 0;
    if (!identity.standby) {
      this.wokenAt = Infinity;
      this.subscriptions.resume();
    }
    this.alarm.set(onGrid(now() + (HEARTBEAT_MS * this.phase) / PHASES));
    this.setStatus(identity.standby ? 'standby' : 'online');
  }

  private lose(status: Status): void {
    this.answering = false;
    this.lostAt = now();
    this.subscriptions?.pause();
    this.queue.reset();
    this.alarm.set(now() + PROBE_MS);
    this.setStatus(status);
  }

  private setStatus(status: Status): void {
    this.status = status;
    for (const user of [...this.users]) user.changed();
  }

  /** Any answer starts a handshake, so this one is not waited for. */
  private probe(): void {
    this.answering = false;
    this.queue.add({ kind: 'read', address: PRODUCT, tries: 1, patience: PROBE_MS / 2 }, () => {});
    this.alarm.set(now() + PROBE_MS);
    if (this.status === 'standby' && now() - this.wokenAt > WAKING_MS) this.setStatus('offline');
  }

  /** Proves that the device is there, and corrects a mute whose notification was lost. */
  private beat(): void {
    const addresses = this.subscriptions?.watchedMutes() ?? [];
    const pinned = [...this.users].some((user) => user.serial !== undefined);
    if (pinned || this.shaky || addresses.length === 0 || ++this.beats % SERIAL_EVERY === 0) addresses.unshift(SERIAL);
    const identity = this.identity;
    // A timer may ring a moment early, which must not cost a whole step of the grid.
    const next = onGrid(now() + HEARTBEAT_MS + GAP_MS);
    let open = addresses.length;
    let missed = 0;
    const done = ({ error }: Outcome): void => {
      if (error?.code === 'timeout') missed++;
      if (--open > 0 || !this.answering || identity !== this.identity) return;
      if (missed < addresses.length) {
        if (this.shaky) this.subscriptions?.renew();
        this.shaky = false;
        this.alarm.noLaterThan(next);
      } else if (now() - this.heardAt < SILENCE_MS) {
        this.shaky = true;
        this.alarm.set(now());
      } else this.lose(this.heardAt - this.standbyAskedAt < FALLING_ASLEEP_MS ? 'standby' : 'offline');
    };
    for (const address of addresses) {
      this.queue.add({ kind: 'read', address, tries: 5, turns: 3, patience: HEARTBEAT_PATIENCE_MS }, done);
    }
  }

  private receive(datagram: Buffer): void {
    const reply = decodeReply(datagram);
    this.tap?.(reply.text);
    // The usual datagram is a notification that finds the line idle, and it should reach its subscriber at once.
    if (reply.plain && this.answering && this.queue.idle) return reply.values.forEach(this.notified);
    if (reply.broken) this.warn(`Malformed reply: ${printable(shorten(reply.text, 200))}`);
    if (reply.broken && !reply.text.includes('{')) return;
    this.heardAt = now();
    if (!this.answering) this.greet();
    const { values, faults } = this.queue.receive(reply);
    const { subscriptions } = this;
    if (!this.answering || !subscriptions) return;
    if (reply.ack && !reply.ack.cancel) {
      for (const [address, value] of reply.ack.addresses) if (value !== null) this.notified(value, address);
    }
    values.forEach(this.notified);
    for (const { address } of faults) subscriptions.doubted(address);
    for (const branch of reply.ended) subscriptions.ended(branch);
    if (reply.closed) {
      // It often announces a reboot, which would undo this renewal. So the next heartbeat renews too.
      subscriptions.ended('');
      this.shaky = true;
    }
  }

  private readonly notified = (value: Value, address: string): void => {
    if (address === NAME && this.identity) this.identity.info.name = asText(value);
    this.subscriptions?.notified(address, value);
  };

  private observe(job: Job, outcome: Outcome): void {
    const { identity } = this;
    if (!identity || (job.kind !== 'read' && job.kind !== 'write')) return;
    if (job.address === SERIAL && !outcome.error && asText(outcome.value) !== identity.info.serial) {
      if (this.answering) this.lose('offline');
      this.queue.fail(REPLACED, isForKnownUnit);
      return this.greet();
    }
    if (!this.answering) return;
    if (job.address === identity.catalog.role('standby') && job.kind === 'write') {
      // Without an answer it may have fallen asleep all the same.
      const asleep = outcome.error
        ? outcome.error.code === 'timeout' && job.sends > 0 && job.value === true
        : outcome.value === true;
      this.standbyAskedAt = asleep ? now() : -Infinity;
      if (asleep && !outcome.error) this.lose('standby');
    }
    if (outcome.error) return;
    if (job.address === NAME) identity.info.name = asText(outcome.value);
    if (job.address === MACS) identity.macs = macsIn(outcome.value);
    this.subscriptions?.answered(job.address, outcome.value, outcome.tick, !job.isCall);
  }

  private warn(message: string): void {
    if (now() - this.warnedAt < WARNING_EVERY_MS) return;
    this.warnedAt = now();
    for (const user of this.users) user.warned(message);
  }
}

/** Unlike the handshake's reads, which are for whoever is there. */
function isForKnownUnit(job: Job): boolean {
  return job.owner !== undefined;
}
