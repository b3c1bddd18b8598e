import { fold, isFactoryName } from '../src';

export const PLUGIN = 'homebridge-sennheiser-ssc';
export const PLATFORM = 'SennheiserSSC';

export const MAX_ACCESSORIES = 149;

const MAX_LENGTH = 64;

/** Which channel or bay of which device an accessory stands for. */
export interface Slot {
  serial: string;
  kind: 'microphone' | 'bay' | 'identify';
  /** 0 for the accessory with a device's identify switches. */
  number: number;
}

/** The accessory's SerialNumber. The UUID of a new accessory is made from it, so its form must never change. */
export function serialOf({ serial, kind, number }: Slot): string {
  const suffixes = { microphone: number, bay: `bay${number}`, identify: 'identify' };
  return `${serial}-${suffixes[kind]}`;
}

export function serialOfRoom(room: string): string {
  return `room-${fold(room)}`;
}

export function serialNumberOf(subject: Slot | { kind: 'room'; room: string }): string {
  return subject.kind === 'room' ? serialOfRoom(subject.room) : serialOf(subject);
}

/** Names one accessory, and not its unit. It is also its SerialNumber once another accessory has got that. */
export function formerSerialOf(uuid: string): string {
  return `former-${uuid.slice(0, 8).toLowerCase()}`;
}

/** HomeKit wants letters, digits, spaces and a few marks, two or more, with a letter or digit at each end. */
export function cleanName(name: string, suffix = ''): string {
  const end = allowedText(suffix, MAX_LENGTH / 2);
  const lengthOfEnd = end ? end.length + 1 : 0;
  const whole = `${allowedText(name, MAX_LENGTH - lengthOfEnd)} ${end}`;
  const withoutOuterMarks = whole.replace(/^[^\p{L}\p{N}]+|[^\p{L}\p{N}]+$/gu, '');
  const clean = withoutLoneBrackets(withoutOuterMarks);
  return [...clean].length >= 2 ? clean : `Sennheiser ${clean}`.trim();
}

/** Puts a space for what HomeKit does not allow, and cuts the text to a length. */
function allowedText(text: string, length: number): string {
  const allowed = text.normalize('NFC').replace(/[^\p{L}\p{N}'’&!._:;()/,-]+/gu, ' ');
  const characters = [...allowed.trim()];
  return characters.slice(0, length).join('').trim();
}

/** A bracket whose partner had to go from the end goes too. */
function withoutLoneBrackets(text: string): string {
  return text.replace(/ ?\((?=[^)]*$)|(?<=^[^(]*)\)/g, (bracket) => (bracket === ')' ? '' : ' '));
}

/** "Hall" for a rack receiver's one microphone, "Hall Lectern" for a channel, "Foyer Bay 3" for a bay. */
export function accessoryName(
  device: string,
  { kind, number }: Slot,
  channelName: string | null,
  channels: number,
): string {
  if (kind === 'identify') {
    return cleanName(device, 'Identify');
  }
  if (kind === 'bay') {
    return cleanName(device, `Bay ${number}`);
  }
  if (channels <= 1) {
    return cleanName(device);
  }
  const isNamed = channelName !== null && /[\p{L}\p{N}]/u.test(channelName) && !isFactoryName(channelName);
  return cleanName(device, isNamed ? channelName : `Mic ${number}`);
}

/** Not the bare name of the room, which a receiver often has too. */
export function roomName(room: string): string {
  return cleanName(room, 'Microphones');
}

/** A name without its marks. */
export function lettersOf(name: string): string {
  return name.replace(/[^\p{L}\p{N}]/gu, '');
}

/** Whether two names differ in their marks at most. */
export function isSameName(a: unknown, b: string): boolean {
  return typeof a === 'string' && lettersOf(a) === lettersOf(b);
}
