import { SERIAL } from '../../catalog/common';
import { covers } from '../../protocol/address';
import { type Body, encodeBody, type Leaf } from '../../protocol/request';
import type { Operation, SentRequest } from './operation';

export const MAX_LEAVES = 4;
/** Seconds. Subscriptions are renewed at a third of it. */
export const LIFETIME = 45;

export interface Request {
  exchanges: Operation[];
  body: Body;
  withSerial: boolean;
}

/** Takes as many exchanges as make one small request, beginning with the first. The serial rides beside them. */
export function pack(candidates: readonly Operation[], maxLeaves: number, rideSerial: boolean): Request {
  const first = candidates[0] as Operation;
  const rides = rideSerial && (first.kind === 'read' || (first.kind === 'write' && first.style !== 'once'));
  const isRider = ({ kind, address }: Operation): boolean => rides && kind === 'read' && address === SERIAL;
  let exchanges: Operation[] = [];
  const leaves: Operation[] = [];
  for (const exchange of first.alone ? [first] : candidates) {
    if (exchange !== first && (exchange.alone || exchange.kind !== first.kind)) {
      continue;
    }
    // Reads of one address share its leaf.
    if (!isRider(exchange) && !leaves.some(({ address }) => address === exchange.address)) {
      if (leaves.length === maxLeaves || leaves.some(({ address }) => nest(address, exchange.address))) {
        continue;
      }
      leaves.push(exchange);
    }
    exchanges.push(exchange);
  }
  let withSerial = rides && !leaves.some(({ address }) => nest(address, SERIAL));
  let body = bodyOf(first.kind, leaves, withSerial);
  while (!body.fits && (leaves.length > 1 || withSerial)) {
    const dropped = leaves.length > 1 ? leaves.pop()?.address : SERIAL;
    withSerial &&= dropped !== SERIAL;
    exchanges = exchanges.filter(({ address }) => address !== dropped);
    body = bodyOf(first.kind, leaves, withSerial);
  }
  if (!withSerial) {
    exchanges = exchanges.filter((exchange) => !isRider(exchange));
  }
  return exchanges.length > 0 ? { exchanges, body, withSerial } : pack([first], 1, false);
}

/** After this many sends without an answer, an address may be one that the device chokes on. */
function isWorn(exchange: Operation): boolean {
  return exchange.sends >= (exchange.kind === 'write' && exchange.style === 'mute' ? 5 : 3);
}

/**
 * Which exchanges of the lanes go next. Worn ones go apart from the fresh, and after their silence they let others have
 * a turn. Each time one address of theirs is left out, which finds a choking one and costs little if it was mere loss.
 */
export function choose<E extends Operation>(
  lanes: readonly (readonly E[])[],
  silent: SentRequest | undefined,
): readonly E[] {
  const resting = silent?.exchanges.some(isWorn) === true;
  let longestWaiting: E[] | undefined;
  for (const lane of lanes) {
    if (!lane.some(isWorn)) {
      if (lane.length > 0) {
        return lane;
      }
      continue;
    }
    const [worn, fresh] = [lane.filter(isWorn), lane.filter((exchange) => !isWorn(exchange))];
    if (!resting) {
      return allButOne(worn);
    }
    if (fresh.length > 0) {
      return fresh;
    }
    if (!longestWaiting || (worn[0] as E).tick < (longestWaiting[0] as E).tick) {
      longestWaiting = worn;
    }
  }
  return allButOne(longestWaiting ?? []);
}

function allButOne<E extends Operation>(worn: E[]): E[] {
  const addresses = [...new Set(worn.map(({ address }) => address))];
  if (addresses.length < 2) {
    return worn;
  }
  // The one that was left out last has been sent least, and the turn passes to the one behind it.
  const [oldest] = worn.toSorted((a, b) => a.tick - b.tick);
  if (addresses.length > MAX_LEAVES) {
    return worn.toSorted((a, b) => a.tick - b.tick).slice(0, MAX_LEAVES - 1);
  }
  const leftOut = addresses[(addresses.indexOf(oldest?.address ?? '') + 1) % addresses.length];
  return worn.filter(({ address }) => address !== leftOut);
}

function nest(a: string, b: string): boolean {
  return covers(a, b) || covers(b, a);
}

// Heartbeats, renewals and mutes are the same text for every device of a site.
const bodies = new Map<string, Body>();
const MAX_BODIES = 256;
const OPTIONS = {
  read: undefined,
  write: undefined,
  subscribe: { lifetime: LIFETIME },
  cancel: { cancel: true },
} as const;

function bodyOf(kind: Operation['kind'], exchanges: readonly Operation[], withSerial: boolean): Body {
  let key = withSerial ? `${kind}+` : kind;
  for (const { address, argument } of exchanges) {
    key += ` ${address} ${argument === null || typeof argument === 'boolean' ? argument : JSON.stringify(argument)}`;
  }
  let body = bodies.get(key);
  if (!body) {
    const leaves = exchanges.map(({ address, argument }): Leaf => [address, argument]);
    body = encodeBody(withSerial ? [...leaves, [SERIAL, null]] : leaves, OPTIONS[kind]);
    if (bodies.size >= MAX_BODIES) {
      bodies.clear();
    }
    bodies.set(key, body);
  }
  return body;
}
