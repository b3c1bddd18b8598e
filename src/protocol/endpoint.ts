import { invalid } from './error';
import { MAX_TEXT_LENGTH } from './limits';
import { isBlank, mayHoldPassword, quote } from './text';

export const DEFAULT_PORT = 45;

export const SECURE_PORT = 443;
const HTTPS = 'https://';

export interface Endpoint {
  /** That of an SSCv2 device begins with `https://`, so that wherever a host is stored or shown, its protocol is too. */
  host: string;
  port: number;
}

const HOST_NAME = /^[\p{L}\p{N}_]([\p{L}\p{N}_.-]{0,252})$/u;
const IPV4 = /^((25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)(\.|$)){4}$/;

const HOST_REMEDY = 'Give a name or an IP address, such as rx-hall.local, 192.168.1.50:45 or [fe80::1%eth0].';

function hostTextOf(input: unknown): string {
  if (isBlank(input)) {
    throw invalid('The host is missing.', HOST_REMEDY);
  }
  const text = typeof input === 'string' ? input.trim() : input;
  if (mayHoldPassword(text)) {
    throw invalid(
      `${quote(text)} has more in it than a host and a port.`,
      'Leave out the part that is hidden here, and give any password by itself.',
    );
  }
  if (typeof text !== 'string' || text.length > MAX_TEXT_LENGTH) {
    throw invalid(`${quote(text)} is not a host.`, HOST_REMEDY);
  }
  return text;
}

function remedyForHost(text: string): string {
  if (/^[\d.]+\s*\/\s*[\d.]+$/.test(text)) {
    return 'Leave out the subnet, from the slash on.';
  }
  const hasLeadingZeros = /^(\d+\.){3}\d+(:\d+)?$/.test(text) && /(^|\.)0\d/.test(text);
  return hasLeadingZeros ? 'Leave out the leading zeros, which some systems read as octal.' : HOST_REMEDY;
}

/** Reads a host as people type it: with spaces, with `https://` or `:port`, or as IPv6 in brackets or with a zone. */
export function parseEndpoint(hostInput: unknown, portInput?: unknown, defaultPort = DEFAULT_PORT): Endpoint {
  const text = hostTextOf(hostInput);
  if (isSecureHost(text)) {
    // The port of SSC v1 is left over from a form, or from the time before the switch to Secure.
    const port = parsePort(portInput) === DEFAULT_PORT ? undefined : portInput;
    const withoutPath = text.slice(HTTPS.length).replace(/\/(api(\/.*)?)?$/i, '');
    return toSecure(parseBareEndpoint(withoutPath.trim() || text, port, SECURE_PORT));
  }
  return parseBareEndpoint(text, portInput, defaultPort);
}

function parseBareEndpoint(text: string, portInput: unknown, defaultPort: number): Endpoint {
  if (/^\w+:\/\//.test(text)) {
    throw invalid(
      `${quote(text)} is a web address, not a host.`,
      'Give only its name or its IP address, with https:// before it if it takes a password.',
    );
  }
  const parts = /^\[\s*(.*?)\s*\](?:\s*:(.*))?$/.exec(text) ?? /^([^:]*?)\s*:([^:]*)$/.exec(text);
  const host = cleanHost(parts?.[1] ?? text);
  if (!host) {
    throw invalid(`${quote(text)} is not a host.`, remedyForHost(text));
  }
  const inHost = parsePort(parts?.[2]);
  const port = parsePort(portInput);
  // A form fills in the default port by itself, so only another number contradicts the host.
  if (inHost && port && port !== inHost && port !== defaultPort) {
    throw invalid(`The host ${quote(text)} names one port, and the port setting says ${port}.`, 'Keep one of them.');
  }
  return { host, port: inHost ?? port ?? defaultPort };
}

/** Reads where a device is from its options, its entry or what is stored of it. */
export function parseEndpointIn({ host, port }: { host?: unknown; port?: unknown }): Endpoint {
  return parseEndpoint(host, port);
}

/** The part of an entry or a found device that says where it is. */
export function endpointOf({ host, port }: Endpoint): Endpoint {
  return { host, port };
}

export function formatEndpoint({ host, port }: Endpoint): string {
  if (port === usualPortOf(host)) {
    return host;
  }
  return `${isSecureHost(host) ? host : inBrackets(host)}:${port}`;
}

export function usualPortOf(host: unknown): number {
  return isSecureHost(host) ? SECURE_PORT : DEFAULT_PORT;
}

/** Whether a host, as it is written, is that of an SSCv2 device. */
export function isSecureHost(host: unknown): boolean {
  return typeof host === 'string' && /^\s*https:\/\//i.test(host);
}

/** The name or the IP address in a host that `parseEndpoint` gave. */
export function bareHost(host: string): string {
  return isSecureHost(host) ? host.slice(HTTPS.length).replace(/^\[(.*)\]$/, '$1') : host;
}

/** The same machine and port, over SSCv2. */
export function toSecure({ host, port }: Endpoint): Endpoint {
  return { host: HTTPS + inBrackets(bareHost(host)), port };
}

/** The same protocol and port, at one IP address. */
export function atIpAddress({ host, port }: Endpoint, ip: string): Endpoint {
  return isSecureHost(host) ? toSecure({ host: ip, port }) : { host: ip, port };
}

function inBrackets(host: string): string {
  return host.includes(':') ? `[${host}]` : host;
}

export function parsePort(input: unknown): number | undefined {
  const text = typeof input === 'string' ? input.trim() : input;
  if (text === undefined || text === null || text === '') {
    return undefined;
  }
  const port = typeof text === 'string' && /^\d+$/.test(text) ? Number(text) : text;
  if (typeof port === 'number' && Number.isInteger(port) && port >= 1 && port <= 65535) {
    return port;
  }
  throw invalid(`${quote(input)} is not a port.`, `Give a number from 1 to 65535; devices use ${DEFAULT_PORT}.`);
}

/** A serial is text, though config files often hold it as a number. Blank means none. */
export function parseSerial(input: unknown): string | undefined {
  if (input === undefined || input === null) {
    return undefined;
  }
  if (typeof input === 'string' && /^\s*\d([.,]\d+)?E\+\d+\s*$/i.test(input)) {
    throw invalid(
      `A spreadsheet has rounded the serial number to ${quote(input)}.`,
      'Format its column as text, and type it again.',
    );
  }
  if (typeof input === 'string' || Number.isSafeInteger(input)) {
    return `${input as string}`.trim() || undefined;
  }
  throw invalid(`${quote(input)} is not a serial number.`, "Copy it from the device's label, or leave it out.");
}

/** Reads a MAC address with any of the usual separators. Blank means none. */
export function parseMac(input: unknown): string | undefined {
  if (isBlank(input)) {
    return undefined;
  }
  const digits = typeof input === 'string' ? input.replace(/[\s:.-]/g, '').toLowerCase() : '';
  if (!/^[\da-f]{12}$/.test(digits)) {
    throw invalid(`${quote(input)} is not a MAC address.`, 'Give one such as 00:1b:66:11:22:33.');
  }
  return digits.replace(/..(?!$)/g, '$&:');
}

/** Whether a bare host needs no lookup. */
export function isIpAddress(host: string): boolean {
  return host.includes(':') || IPV4.test(host);
}

export function isLoopback(ip: string): boolean {
  return ip.startsWith('127.') || ip === '::1';
}

export function withoutZone(ip: string): string {
  return ip.replace(/%.*/, '');
}

export function isLinkLocal(ip: string): boolean {
  return /^fe[89ab].:/i.test(ip);
}

function cleanHost(host: string): string | undefined {
  if (host.includes(':')) {
    const [, ip, zone = ''] = /^([\da-f:.]+)(%[^%[\]\p{Cc}]+)?$/iu.exec(host) ?? [];
    // The URL parser gives each IPv6 address its one shortest spelling.
    return ip && URL.canParse(`http://[${ip}]`) ? new URL(`http://[${ip}]`).hostname.slice(1, -1) + zone : undefined;
  }
  // A resolver would read 192.168.1 or 192.168.001.050 as some other address.
  if (/^[\d.]+$/.test(host)) {
    return IPV4.test(host) && !host.endsWith('.') ? host : undefined;
  }
  return HOST_NAME.test(host) ? host.toLowerCase() : undefined;
}
