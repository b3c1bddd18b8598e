// Shares out the values and errors of one reply among the operations of the request that it answers.
import { SERIAL } from '../../catalog/common';
import { covers, SUBSCRIBE } from '../../protocol/address';
import { asksToSplit, deviceError } from '../../protocol/codes';
import type { Fault, Reply } from '../../protocol/reply';
import { confirms, sameValue, type Value } from '../../protocol/value';
import type { Failure } from '../connection';
import { isAboutSubscription, type Operation, type SentRequest } from './operation';

/** What a reply says of the operations of one request, and what else it says. */
export interface Match {
  request: SentRequest | undefined;
  /** The request is known by its xid, or was the only attempt. */
  isExact: boolean;
  /** The round trip if it is. If not, the time since the last request that could have brought the reply. */
  leastMs: number;
  /** For a subscribe or a cancel, the value is the lifetime. */
  answers: [Operation, Value][];
  refusals: [Operation, Failure][];
  /** These were refused as a whole, and should go again in smaller requests. */
  refusedTogether: Operation[];
  tooLarge: boolean;
  /** Values that nobody asked for. */
  unsolicited: Map<string, Value>;
  /** Those values may instead be the late answer to a request that is over. */
  maybeStale: boolean;
  unsolicitedFaults: readonly Fault[];
}

/** The match of a reply that answers nothing. It takes those of its values and faults that may have come unasked. */
export function emptyMatch(values: ReadonlyMap<string, Value> | undefined, faults: readonly Fault[]): Match {
  return {
    request: undefined,
    isExact: false,
    leastMs: 0,
    answers: [],
    refusals: [],
    refusedTogether: [],
    tooLarge: false,
    unsolicited: new Map(values),
    maybeStale: false,
    unsolicitedFaults: faults,
  };
}

/** Fills in `match`, and notes in `request` what is still open. */
export function assignReply(request: SentRequest, reply: Readonly<Reply>, match: Match): void {
  const { ack, faults, xid } = reply;
  const mayBeNotification = xid !== request.xid && faults.length === 0 && !request.answered;

  // Values go first: an error may sit on the parent of an address that was answered.
  let open = assignValues(request.open, reply.values, match, { mayBeNotification });
  const nothingFits = open.length === request.open.length && !ack;
  if (mayBeNotification && nothingFits) {
    return;
  }

  const mostExactFirst = faults.toSorted((a, b) => b.address.length - a.address.length);
  for (const fault of mostExactFirst) {
    const blamed = open.filter((operation) => blames(fault, operation));
    if (blamed.length === 0) {
      continue;
    }
    assignFault(fault, blamed, request, match);
    open = open.filter((operation) => !blamed.includes(operation));
  }
  if (ack) {
    for (const operation of open) {
      if (!operation.done) {
        match.answers.push([operation, ack.lifetime]);
      }
    }
    open = [];
  }
  match.request = request;
  request.open = open;
  request.answered = true;
}

/** Gives the operations for which the reply has no value. */
function assignValues(
  operations: readonly Operation[],
  values: ReadonlyMap<string, Value>,
  match: Match,
  { mayBeNotification }: { mayBeNotification: boolean },
): Operation[] {
  const open: Operation[] = [];
  for (const operation of operations) {
    const address = answeredAs(operation, values);
    if (address === undefined) {
      open.push(operation);
      continue;
    }
    const value = values.get(address) ?? null;
    if (mayBeNotification && operation.kind === 'write' && !confirms(operation.argument, value)) {
      // A bare value other than the written one counts only once a second send has brought it again.
      const cameAgain = operation.sends > 1 && sameValue(operation.unconfirmedValue, value);
      operation.unconfirmedValue = value;
      if (!cameAgain) {
        open.push(operation);
        continue;
      }
    }
    if (!operation.done) {
      match.answers.push([operation, value]);
      match.unsolicited.delete(address);
    }
  }
  return open;
}

function assignFault(fault: Fault, blamed: readonly Operation[], request: SentRequest, match: Match): void {
  match.unsolicitedFaults = match.unsolicitedFaults.filter((other) => other !== fault);
  const waiting = blamed.filter(({ done }) => !done);
  const blamesSeveral = new Set(blamed.map(({ address }) => address)).size > 1;
  const hadSerialBeside = request.withSerial && blamed[0]?.address !== SERIAL;
  const tooLarge = asksToSplit(fault.code) && (blamesSeveral || hadSerialBeside);
  if (tooLarge) {
    match.tooLarge = true;
  }
  if (blamesSeveral || tooLarge) {
    match.refusedTogether.push(...waiting);
    return;
  }
  const failure = { error: deviceError(fault.code, fault.desc), aboutAddress: mayBeAboutAddress(fault) };
  for (const operation of waiting) {
    match.refusals.push([operation, failure]);
  }
}

/** Some firmware gives its errors no address. Then only the code can rule it out. */
function mayBeAboutAddress({ address, code }: Fault): boolean {
  const isServerFault = code >= 500;
  return address !== '' || (!isServerFault && !asksToSplit(code));
}

/** The address under which `values` answer an operation, if they do. */
export function answeredAs(operation: Operation, values: ReadonlyMap<string, Value>): string | undefined {
  if (isAboutSubscription(operation)) {
    return undefined;
  }
  if (values.has(operation.address)) {
    return operation.address;
  }
  return operation.kind === 'read' ? operation.aliases?.find((alias) => values.has(alias)) : undefined;
}

export function blames({ address: branch }: Fault, operation: Operation): boolean {
  if (covers(branch, operation.address)) {
    return true;
  }
  if (operation.kind === 'read') {
    return operation.aliases?.includes(branch) === true;
  }
  return isAboutSubscription(operation) && covers(branch, SUBSCRIBE);
}
