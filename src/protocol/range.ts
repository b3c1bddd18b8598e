import { DEFAULT_PORT, isIpAddress, parsePort } from './endpoint';
import { invalid } from './error';
import { formatCount, MAX_RANGE_ADDRESSES, MAX_RANGES, MAX_SCANNED_ADDRESSES } from './limits';
import { quote } from './text';

const SCAN_LESS = 'Give only the subnets that have devices, or list the devices in an inventory.';

/** IPv4 addresses to scan, as numbers. */
export interface Range {
  text: string;
  first: number;
  last: number;
  port: number;
  /** Only a subnet has one. */
  broadcast?: string;
}

export function ipToNumber(ip: string): number {
  return ip.split('.').reduce((sum, part) => sum * 256 + Number(part), 0);
}

export function numberToIp(number: number): string {
  return [24, 16, 8, 0].map((shift) => (number >>> shift) & 255).join('.');
}

/** The end of a range may be a whole address, or only its last part. */
function lastIpOf(firstIp: string, end: string | undefined): string {
  if (end === undefined) {
    return firstIp;
  }
  return end.includes('.') ? end : firstIp.replace(/\d+$/, end);
}

function isCompleteIp(ip: string): boolean {
  return isIpAddress(ip) && !ip.endsWith('.');
}

/** Reads `10.20.0.0/22`, `10.20.0.10-10.20.0.99`, `10.20.0.10-99` or one address, each with an optional `:port`. */
export function parseRange(input: unknown): Range {
  const text = typeof input === 'string' ? input.replace(/\s+/g, '') : '';
  const [, ip = '', bits, end, port] = /^([\d.]+)(?:\/(\d\d?)|-([\d.]+))?(?::(\d+))?$/.exec(text) ?? [];
  const lastIp = lastIpOf(ip, end);
  const size = 2 ** (32 - Number(bits ?? 32));
  const isOrdered = ipToNumber(ip) <= ipToNumber(lastIp);
  if (![ip, lastIp].every(isCompleteIp) || size < 1 || !isOrdered) {
    throw invalid(`${quote(input)} is not a range.`, 'Give one such as 10.20.0.0/22 or 10.20.0.10-99.');
  }
  const first = ipToNumber(ip) - (ipToNumber(ip) % size);
  const last = bits ? first + size - 1 : ipToNumber(lastIp);
  if (last - first >= MAX_RANGE_ADDRESSES) {
    throw invalid(
      `The range ${text} has ${last - first + 1} addresses, and a scan takes at most ${MAX_RANGE_ADDRESSES} (/20).`,
      'Split it.',
    );
  }
  if (first < ipToNumber('1.0.0.0') || last >= ipToNumber('224.0.0.0')) {
    throw invalid(`The range ${text} holds no addresses of devices.`, 'Give the subnet that they are in.');
  }
  const range = { text, first, last, port: parsePort(port) ?? DEFAULT_PORT };
  // A subnet's first and last address are no hosts, and the last would reach them all at once.
  return size > 2 ? { ...range, first: first + 1, last: last - 1, broadcast: numberToIp(last) } : range;
}

/** Reads all ranges of one scan, as `splitList` takes them. */
export function parseRanges(input: unknown): Range[] {
  const items = splitList(input);
  assertFewEnoughRanges(items);
  const ranges = items.map(parseRange);
  const addresses = ranges.reduce((sum, { first, last }) => sum + last - first + 1, 0);
  if (addresses > MAX_SCANNED_ADDRESSES) {
    throw invalid(
      `The ranges have ${formatCount(addresses)} addresses, and a scan takes at most ${formatCount(MAX_SCANNED_ADDRESSES)}.`,
      SCAN_LESS,
    );
  }
  return ranges;
}

export function assertFewEnoughRanges(items: readonly unknown[]): void {
  if (items.length > MAX_RANGES) {
    throw invalid(`There are ${formatCount(items.length)} ranges, and a scan takes at most ${MAX_RANGES}.`, SCAN_LESS);
  }
}

/** A list, or one text with its items between commas, semicolons or line ends. */
export function splitList(input: unknown): unknown[] {
  return [input ?? []]
    .flat()
    .flatMap((item: unknown) =>
      typeof item === 'string' ? item.split(/[,;\n]/).filter((part) => part.trim() !== '') : [item],
    );
}
