// What spreadsheets and their users make of single cells.
import { invalid } from '../../protocol/error';
import { ipToNumber } from '../../protocol/range';
import { quote } from '../../protocol/text';
import { isPlaceholder } from './entry';
import type { Field } from './inventory-columns';

const SPREADSHEET_ERROR = /^(#(N\/A|NV|N\/D|ERROR!|[A-Z]+(\/0)?[!?])|#{3,}|(Err|Fehler):\d+)$/i;
const NO_FIXED_ADDRESS = /^(dhcp|auto|dynamic|dynamisch)$/i;
/** Most cells are, and a large file has millions. */
const PLAIN = /^[\w.:-]*$/;
const IP_AS_WRITTEN = /^(?<ip>\d{1,3}(\.\d{1,3}){3})(\s*\/\s*(?<prefix>\d\d?|255[.\d]+))?(?<port>:\d+)?$/;

/** Undoes what keeps a cell text in a spreadsheet: `="…"`, or an apostrophe before it. */
export function unprotect(cell = ''): string {
  if (PLAIN.test(cell)) {
    return cell;
  }
  return cell
    .trim()
    .replace(/^="(.*)"$/s, '$1')
    .replace(/^"(.*)"$/s, '$1')
    .replace(/^'(?=[=+\-@\d])/, '')
    .replace(/[\u200b-\u200d\u2060]/g, '')
    .replace(/\s+/g, ' ');
}

/** Such as `#N/A` or `#REF!`, where a formula has failed. */
export function isSpreadsheetError(text: string): boolean {
  return SPREADSHEET_ERROR.test(text);
}

/** It stands for "as above". */
export function isDitto(text: string): boolean {
  return /^(["“”„〃]|''|-"-|ditt?o|dto\.?|s\. ?o\.)$/i.test(text);
}

/** Whether a cell says anything about its field. "None" may well be a name, and "Auto" or "NA" a room. */
export function hasValue(field: Field, text: string): boolean {
  if (text === '' || isSpreadsheetError(text) || isDitto(text)) {
    return false;
  }
  if (field === 'room' || field === 'building') {
    return !isPlaceholder(text) || /^\w\w$/.test(text);
  }
  return field === 'name' || !(isPlaceholder(text) || NO_FIXED_ADDRESS.test(text));
}

/** A spreadsheet may have taken a serial or a port for a number, and grouped its digits or given it decimals. */
export function plainDigits(text = ''): string {
  const wholePart = /^(\d+|\d{1,3}([,. '’]\d{3})+)([.,]00?)?$/.exec(text)?.[1];
  return wholePart === undefined ? text : wholePart.replace(/\D/g, '');
}

export function looksLikeIp(text: string): boolean {
  return IP_AS_WRITTEN.test(text);
}

/** Lists pad an IP address with zeros so that it sorts, and add the length of its subnet. Throws for a subnet itself. */
export function plainHost(text = ''): string {
  const scheme = /^https:\/\//i.exec(text)?.[0] ?? '';
  const { ip, prefix, port = '' } = IP_AS_WRITTEN.exec(text.slice(scheme.length))?.groups ?? {};
  if (!ip) {
    return text;
  }
  const plain = ip.split('.').map(Number).join('.');
  const hostBits = 32 - Number(prefix);
  if (hostBits > 1 && ipToNumber(plain) % 2 ** hostBits === 0) {
    throw invalid(
      `${quote(text)} is a range, and not one device.`,
      'Give the IP address of the device, or scan the range.',
    );
  }
  return scheme + plain + port;
}
