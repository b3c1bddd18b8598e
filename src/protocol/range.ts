import { DEFAULT_PORT, isIpAddress, parsePort } from './endpoint';
import { invalid } from './error';
import { quote } from './text';

const MAX_ADDRESSES = 4096;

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
  if (last - first >= MAX_ADDRESSES) {
    throw invalid(
      `The range ${text} has ${last - first + 1} addresses, and a scan takes at most ${MAX_ADDRESSES} (/20).`,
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

/** A list, or one text with its items between commas, semicolons or line ends. */
export function splitList(input: unknown): unknown[] {
  return [input ?? []]
    .flat()
    .flatMap((item: unknown) =>
      typeof item === 'string' ? item.split(/[,;\n]/).filter((part) => part.trim() !== '') : [item],
    );
}
