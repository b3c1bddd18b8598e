// Which device a row that cannot be read is about. Another row of that device must not get its channels.
import { type Endpoint, parseEndpoint } from '../../protocol/endpoint';
import type { InvalidEntry } from './entry';
import { looksLikeIp, plainHost, unprotect } from './inventory-cells';
import type { ReadRow } from './inventory-rows';
import { parseChannels } from './shares';

/** `neighbours` are the rows above and below it. */
export function claimOf(read: ReadRow, neighbours: readonly (ReadRow | undefined)[]): InvalidEntry['claim'] {
  const channels = read.isShifted ? undefined : read.item.channels;
  const endpoint = ownEndpointOf(read) ?? neighbours.find((other) => other && completes(channels, other))?.entry;
  return endpoint && { host: endpoint.host, port: endpoint.port, channels };
}

function ownEndpointOf({ row, item, isShifted }: ReadRow): Endpoint | undefined {
  const hosts = isShifted ? row.cells.map(unprotect).filter(looksLikeIp) : [];
  const port = !isShifted && /^\d+$/.test(item.port ?? '') ? item.port : undefined;
  for (const host of [item.host, ...hosts]) {
    try {
      return parseEndpoint(plainHost(host), port);
    } catch {
      // The next cell may be the host.
    }
  }
  return undefined;
}

/** Whether a row without a host has the channels that its neighbour leaves. Two single numbers may be counts. */
function completes(channels: string | undefined, { entry }: ReadRow): boolean {
  const own = parseChannels(channels ?? '');
  const other = parseChannels(entry?.channels ?? '');
  if (!own || !other) {
    return false;
  }
  const mayBeCounts = own.length + other.length === 2 && own[0] !== 1 && other[0] !== 1;
  return !mayBeCounts && own.every((position) => !other.includes(position));
}
