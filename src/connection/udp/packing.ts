import { SERIAL } from '../../catalog/common';
import { covers } from '../../protocol/address';
import { type Body, encodeBody, type Leaf } from '../../protocol/request';
import type { Operation, SentRequest } from './operation';

/** The most that one request holds, beside the serial. */
export const MAX_ADDRESSES = 4;
/** It is known to work on SpeechLine, with a renewal at half of it. */
export const LIFETIME_SECONDS = 60;

export interface PackedRequest {
  operations: Operation[];
  body: Body;
  withSerial: boolean;
}

/** Packs operations into requests that are small enough for one device. */
export class Packer {
  /** At 0, the device takes one address and not even the serial beside it. */
  private maxAddresses = MAX_ADDRESSES;

  reset(): void {
    this.maxAddresses = MAX_ADDRESSES;
  }

  /** The device has refused this request as too large. */
  shrinkBelow({ operations }: SentRequest): void {
    const count = new Set(operations.map(({ address }) => address)).size;
    const smaller = count > 1 ? Math.ceil(count / 2) : 0;
    this.maxAddresses = Math.min(this.maxAddresses, smaller);
  }

  /** Takes as many operations as make one request, beginning with the first. */
  pack(candidates: readonly Operation[], { withSerial }: { withSerial: boolean }): PackedRequest {
    const first = candidates[0] as Operation;
    const carriesSerial = withSerial && this.maxAddresses > 0 && canCarrySerial(first);
    // A read of the serial then takes no place of its own.
    const ridesAlong = ({ kind, address }: Operation): boolean =>
      carriesSerial && kind === 'read' && address === SERIAL;

    const { operations, leaves } = gather(candidates, Math.max(1, this.maxAddresses), ridesAlong);
    const hasSpaceForSerial = !leaves.some(({ address }) => overlap(address, SERIAL));
    const request = trimToFit(first.kind, operations, leaves, carriesSerial && hasSpaceForSerial);
    if (!request.withSerial) {
      request.operations = request.operations.filter((operation) => !ridesAlong(operation));
    }
    return request.operations.length > 0 ? request : this.pack([first], { withSerial: false });
  }
}

function canCarrySerial(operation: Operation): boolean {
  return operation.kind === 'read' || (operation.kind === 'write' && operation.style !== 'once');
}

/** Takes the operations that may share a request with the first. `leaves` has one of them for each address. */
function gather(
  candidates: readonly Operation[],
  maxAddresses: number,
  ridesAlong: (operation: Operation) => boolean,
): { operations: Operation[]; leaves: Operation[] } {
  const first = candidates[0] as Operation;
  const operations: Operation[] = [];
  const leaves: Operation[] = [];
  for (const operation of first.alone ? [first] : candidates) {
    const mayShare = operation === first || (!operation.alone && operation.kind === first.kind);
    if (!mayShare) {
      continue;
    }
    // Reads of one address share its leaf.
    const needsLeaf = !ridesAlong(operation) && !leaves.some(({ address }) => address === operation.address);
    if (needsLeaf) {
      const hasSpace =
        leaves.length < maxAddresses && !leaves.some(({ address }) => overlap(address, operation.address));
      if (!hasSpace) {
        continue;
      }
      leaves.push(operation);
    }
    operations.push(operation);
  }
  return { operations, leaves };
}

/** Drops addresses from the end, and at last the serial, until any device would take the request. */
function trimToFit(
  kind: Operation['kind'],
  operations: Operation[],
  leaves: Operation[],
  withSerial: boolean,
): PackedRequest {
  const body = bodyOf(kind, leaves, withSerial);
  const isSmallest = leaves.length <= 1 && !withSerial;
  if (body.fits || isSmallest) {
    return { operations, body, withSerial };
  }
  const without = (dropped: string | undefined): Operation[] => operations.filter(({ address }) => address !== dropped);
  if (leaves.length > 1) {
    return trimToFit(kind, without(leaves.at(-1)?.address), leaves.slice(0, -1), withSerial);
  }
  return trimToFit(kind, without(SERIAL), leaves, false);
}

/** One JSON tree cannot hold both an address and another below it. */
function overlap(a: string, b: string): boolean {
  return covers(a, b) || covers(b, a);
}

// Heartbeats, renewals and mutes are the same text for every device of a site.
const bodies = new Map<string, Body>();
const MAX_BODIES = 256;
const SUBSCRIBE_OPTIONS = {
  read: undefined,
  write: undefined,
  subscribe: { lifetime: LIFETIME_SECONDS },
  cancel: { cancel: true },
} as const;

function bodyOf(kind: Operation['kind'], operations: readonly Operation[], withSerial: boolean): Body {
  let key = withSerial ? `${kind}+` : kind;
  for (const { address, argument } of operations) {
    const isSimple = argument === null || typeof argument === 'boolean';
    key += ` ${address} ${isSimple ? argument : JSON.stringify(argument)}`;
  }
  const known = bodies.get(key);
  if (known) {
    return known;
  }

  const leaves = operations.map(({ address, argument }): Leaf => [address, argument]);
  if (withSerial) {
    leaves.push([SERIAL, null]);
  }
  const body = encodeBody(leaves, SUBSCRIBE_OPTIONS[kind]);
  if (bodies.size >= MAX_BODIES) {
    bodies.clear();
  }
  bodies.set(key, body);
  return body;
}
