import { SERIAL } from '../../catalog/common';
import { LIMITS, SCHEMA, toTree } from '../../protocol/address';
import { meansBusy } from '../../protocol/codes';
import { type Limits, readLimits, readSchema, type Schema } from '../../protocol/description';
import type { Endpoint } from '../../protocol/endpoint';
import type { SscError } from '../../protocol/error';
import type { Reply } from '../../protocol/reply';
import { printable, shorten } from '../../protocol/text';
import { asText, type Value } from '../../protocol/value';
import type {
  CallContext,
  Connection,
  ReadResult,
  Reservation,
  Warning,
  WatchListener,
  WriteRequest,
  WriteResult,
} from '../connection';
import { CLOSED, otherUnitError } from '../errors';
import { type Identity, isSameUnit, showsNoLocation, updateIdentity } from '../identity';
import type { Status } from '../info';
import { nextPhase, now } from '../timing';
import type { Users } from '../users';
import { decode } from './decoder';
import { BARE_CLOSE, sayGoodbye } from './goodbye';
import { Liveness, type LivenessHooks } from './liveness';
import type { Match } from './match';
import { Read, Write } from './operation';
import { Scheduler } from './scheduler';
import type { SchedulerHooks } from './settler';
import { DeviceSocket, type SocketListener } from './socket';
import { Subscriptions } from './subscriptions';

const MALFORMED_WARNING_EVERY_MS = 60_000;

/** SSC v1: JSON over UDP. It joins the socket, the scheduler, the liveness and the subscriptions of one address. */
export class UdpConnection implements Connection, SchedulerHooks, LivenessHooks, SocketListener {
  identity: Identity | undefined;
  generation = 0;
  private readonly socket: DeviceSocket;
  private readonly scheduler = new Scheduler(this);
  private readonly liveness: Liveness;
  private readonly rhythm = nextPhase();
  /** Those of the unit that was identified last. */
  private subscriptions: Subscriptions | undefined;
  private tapListener: ((text: string) => void) | undefined;
  private malformedWarnedAt = -Infinity;

  constructor(
    readonly endpoint: Endpoint,
    private readonly users: Users,
    predecessorClosed: Promise<void> | undefined,
    unitInStandby: Identity | undefined,
  ) {
    this.socket = new DeviceSocket(endpoint, this);
    this.identity = unitInStandby;
    // A device may know its clients by IP address alone, and would then take the old socket's goodbye for ours.
    this.liveness = new Liveness(this.scheduler, this, this.rhythm, predecessorClosed);
    this.liveness.start({ inStandby: unitInStandby !== undefined });
  }

  get status(): Status {
    return this.liveness.status;
  }

  get isIdentified(): boolean {
    return this.liveness.isIdentified;
  }

  get problem(): SscError | undefined {
    return this.socket.problem ?? this.liveness.problem;
  }

  get roundTripMs(): number {
    return this.scheduler.roundTrip.estimate;
  }

  get watchCount(): number {
    return this.subscriptions?.size ?? 0;
  }

  probeNow(): void {
    this.liveness.probeNow();
  }

  expectWakeUp(): void {
    this.liveness.expectWakeUp();
  }

  read(address: string, context: CallContext): Promise<ReadResult> {
    const aliases = this.identity?.catalog.specs.get(address)?.aliases;
    return new Promise((resolve) => {
      const read = new Read({ address, purpose: 'call', context, aliases }, (result) => {
        if (result.error && this.identity && showsNoLocation(this.identity, address, result.error)) {
          this.noteValue(address, null);
        }
        resolve(result);
      });
      this.scheduler.ask(read);
    });
  }

  async schema(branch: string, context: CallContext): Promise<Schema> {
    const argument = branch === '' ? null : [toTree([[branch, null]])];
    return readSchema(await this.query(SCHEMA, argument, context), branch);
  }

  async limits(address: string, context: CallContext): Promise<Limits> {
    return readLimits(await this.query(LIMITS, [toTree([[address, null]])], context), address);
  }

  write(request: WriteRequest, context: CallContext, done: (result: WriteResult) => void): void {
    const asksForStandby = request.value === true && request.address === this.identity?.catalog.family.controls.standby;
    this.scheduler.write(
      asksForStandby ? this.newStandbyWrite(request, context, done) : new Write(request, context, done),
    );
  }

  reserve(reservation: Reservation): () => void {
    return this.scheduler.reserve(reservation);
  }

  isOvertaken(address: string, order: number): boolean {
    return this.scheduler.pending.writes.isOvertaken(address, order);
  }

  cancelCalls(owner: object, error: SscError): void {
    this.scheduler.fail(error, ({ context }) => context?.owner === owner);
  }

  watch(address: string, listener: WatchListener): () => void {
    return this.subscriptions?.watch(address, listener) ?? (() => {});
  }

  tap(listener: (text: string) => void): void {
    this.tapListener = listener;
  }

  /** Gives the device its slot back. It waits a moment for a device that answers, and not at all for one that is away. */
  async close(): Promise<void> {
    const { scheduler } = this;
    const wasOnline = this.isOnline();
    const subscribed = new Set(this.subscriptions?.heldByDevice());
    for (const { kind, address } of scheduler.pending.all()) {
      if (kind === 'cancel') {
        subscribed.add(address);
      }
    }
    scheduler.fail(CLOSED, ({ kind }) => kind === 'cancel');
    this.liveness.close();
    scheduler.fail(CLOSED);

    const confirmed = wasOnline && (await sayGoodbye(scheduler, subscribed));
    if (!confirmed && this.identity) {
      this.send(BARE_CLOSE);
    }
    scheduler.close();
    await new Promise(setImmediate);
    this.socket.close();
  }

  // What the scheduler and the liveness call.

  send(text: string): void {
    if (this.users.isTraced) {
      this.users.trace(this, 'sent', text);
    }
    if (this.isOnline()) {
      this.socket.send(text);
    } else {
      this.socket.sendAndCheck(text);
    }
  }

  isOnline(): boolean {
    return this.liveness.isOnline;
  }

  lastHeardAt(): number {
    return this.liveness.lastHeardAt;
  }

  pinnedSerial(): string | undefined {
    const serial = this.identity?.info.serial;
    return serial && this.users.insistOn(serial) ? serial : undefined;
  }

  onAnswer(operation: Read | Write, value: Value, requestNumber: number): void {
    if (!this.isOnline()) {
      return;
    }
    this.noteValue(operation.address, value);
    this.subscriptions?.onAnswer(operation, value, requestNumber);
  }

  onProof(): void {
    this.subscriptions?.onProof();
  }

  warn(warning: Warning): void {
    this.users.warn(warning);
  }

  onIdentified(identity: Identity): Subscriptions {
    const former = this.identity;
    if (former && isSameUnit(former, identity)) {
      identity.location = former.location;
      if (identity.macs.length === 0) {
        identity.macs = former.macs;
      }
    } else if (former) {
      this.refuseOtherUnit(identity.info.serial);
      this.subscriptions = undefined;
    }
    if (!this.subscriptions) {
      this.subscriptions = new Subscriptions(this.scheduler, identity, this.rhythm);
      this.generation++;
    }
    this.identity = identity;
    return this.subscriptions;
  }

  onOnline(): void {
    this.subscriptions?.resume();
  }

  onNoLongerOnline(): void {
    this.subscriptions?.pause();
    this.scheduler.fail(CLOSED, ({ isBackground }) => isBackground);
    // The goodbye still needs what is known of the device.
    if (this.status !== 'closed') {
      this.scheduler.reset();
    }
  }

  onChange(): void {
    this.users.changed();
  }

  // What comes from the device.

  onDatagram(datagram: Buffer): void {
    if (this.users.isTraced) {
      this.users.trace(this, 'received', datagram.toString());
    }
    this.receive(decode(datagram));
  }

  onStrayDatagram(datagram: Buffer, sender: string): void {
    if (this.users.isTraced) {
      this.users.trace(this, 'received', `(ignored, since it is from ${sender}) ${datagram.toString()}`);
    }
  }

  private receive(reply: Readonly<Reply>): void {
    this.tapListener?.(reply.text);
    if (this.isPlainNotification(reply)) {
      for (const [address, value] of reply.values) {
        this.onNotification(address, value);
      }
      for (const [address, value] of reply.values) {
        this.scheduler.onNotification(address, value);
      }
      return;
    }
    if (reply.broken) {
      this.warnOfMalformed(reply);
      const isJsonAtAll = reply.text.includes('{');
      if (!isJsonAtAll) {
        return;
      }
    }
    if (!saysOnlyBusy(reply)) {
      this.liveness.lastHeardAt = now();
    }

    const otherSerial = this.otherSerialIn(reply);
    if (otherSerial !== undefined) {
      this.refuseOtherUnit(otherSerial);
      if (this.isIdentified) {
        this.liveness.onOtherSerial();
        return;
      }
    }
    const match = this.scheduler.receive(reply);
    this.liveness.onReply(reply, match.request);
    if (this.isOnline() && this.subscriptions) {
      this.receiveUnsolicited(reply, match, this.subscriptions);
    }
  }

  /** The usual datagram is a notification that comes while nothing is asked, and it should reach its subscriber at once. */
  private isPlainNotification({ plain, values }: Readonly<Reply>): boolean {
    return plain && this.isOnline() && this.scheduler.expectsNoAnswer && !values.has(SERIAL);
  }

  private otherSerialIn({ values }: Readonly<Reply>): string | undefined {
    const serial = asText(values.get(SERIAL));
    // A unit that has not given a serial before is no other one. The second look takes it from there.
    const known = this.identity?.info.serial ?? null;
    const isOther = serial !== null && known !== null && serial !== known;
    return isOther ? serial : undefined;
  }

  private receiveUnsolicited(
    { ack, ended, closed }: Readonly<Reply>,
    match: Match,
    subscriptions: Subscriptions,
  ): void {
    // Some devices put the first values into their acknowledgement.
    if (ack && !ack.cancel) {
      for (const [address, value] of ack.addresses) {
        if (value !== null) {
          this.onNotification(address, value);
        }
      }
    }
    for (const [address, value] of match.unsolicited) {
      if (match.maybeStale) {
        subscriptions.doubt(address, value);
      } else {
        this.onNotification(address, value);
      }
    }
    for (const { address } of match.unsolicitedFaults) {
      subscriptions.doubt(address);
    }
    for (const branch of ended) {
      subscriptions.onEnded(branch);
    }
    if (closed) {
      subscriptions.onEnded('');
      // A close often announces a reboot, which would undo this renewal.
      this.liveness.renewAtNextBeat();
    }
  }

  private onNotification(address: string, value: Value): void {
    const { proof } = this.scheduler;
    if (proof.coversRequest(proof.requestForNotifications)) {
      this.noteValue(address, value);
    }
    this.subscriptions?.onNotification(address, value);
  }

  private noteValue(address: string, value: Value): void {
    if (!this.identity) {
      return;
    }
    const hasChanged = updateIdentity(this.identity, address, value);
    if (hasChanged) {
      queueMicrotask(() => this.users.changed());
    }
  }

  /** Fails the calls that were made for the unit that was here before. */
  private refuseOtherUnit(serial: string | null): void {
    this.liveness.forgetStandbyRequest();
    this.scheduler.forgetUnmutes();
    const error = otherUnitError(serial, this.identity?.info.serial);
    this.scheduler.fail(error, ({ context }) => context?.owner !== undefined);
  }

  private warnOfMalformed({ text }: Readonly<Reply>): void {
    if (now() - this.malformedWarnedAt < MALFORMED_WARNING_EVERY_MS) {
      return;
    }
    this.malformedWarnedAt = now();
    this.warn({ kind: 'malformed-reply', text: `Malformed reply: ${printable(shorten(text, 200))}` });
  }

  private newStandbyWrite(request: WriteRequest, context: CallContext, done: (result: WriteResult) => void): Write {
    const write: Write = new Write(request, context, (result) => {
      const mayBeAsleep = result.error ? result.error.code === 'timeout' : result.value === true;
      if (mayBeAsleep && write.sends > 0) {
        this.liveness.onStandbyAsked({ confirmed: !result.error });
      }
      done(result);
    });
    return write;
  }

  private async query(address: string, argument: Value, context: CallContext): Promise<Value> {
    const result = await new Promise<ReadResult>((resolve) => {
      this.scheduler.ask(new Read({ address, purpose: 'call', context, argument }, resolve));
    });
    if (result.error) {
      throw result.error;
    }
    return result.value;
  }
}

/** A device that only says that it is busy is of no more use than a silent one. */
function saysOnlyBusy({ values, faults }: Readonly<Reply>): boolean {
  return values.size === 0 && faults.some(({ code }) => meansBusy(code));
}
