export const PLUGIN = 'homebridge-sennheiser-ssc';
export const PLATFORM = 'SennheiserSSC';

const MAX_LENGTH = 64;

/** Which channel or bay of which device an accessory stands for. */
export interface Place {
  serial: string;
  kind: 'microphone' | 'bay' | 'identify';
  /** 0 for the accessory with a device's identify switches. */
  number: number;
}

/** The accessory's SerialNumber. The UUID of a new accessory is made from it, so its form must never change. */
export function serialOf({ serial, kind, number }: Place): string {
  return `${serial}-${{ microphone: number, bay: `bay${number}`, identify: 'identify' }[kind]}`;
}

/** HomeKit wants letters, digits, spaces and a few marks, two or more, with a letter or digit at each end. */
export function cleanName(name: string, suffix = ''): string {
  const clean = (text: string, length: number): string =>
    [
      ...text
        .normalize('NFC')
        .replace(/[^\p{L}\p{N}'’&!._:;()/,-]+/gu, ' ')
        .trim(),
    ]
      .slice(0, length)
      .join('')
      .trim();
  const end = clean(suffix, MAX_LENGTH / 2);
  const whole = `${clean(name, MAX_LENGTH - end.length - (end ? 1 : 0))} ${end}`
    .replace(/^[^\p{L}\p{N}]+|[^\p{L}\p{N}]+$/gu, '')
    // A bracket whose partner had to go from the end.
    .replace(/ ?\((?=[^)]*$)|(?<=^[^(]*)\)/g, (bracket) => (bracket === ')' ? '' : ' '));
  return [...whole].length >= 2 ? whole : `Sennheiser ${whole}`.trim();
}

/** "Hall" for a rack receiver's one microphone, "Hall Lectern" for a channel, "Foyer Bay 3" for a bay. */
export function accessoryName(
  device: string,
  { kind, number }: Place,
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
  const named = channelName !== null && /[\p{L}\p{N}]/u.test(channelName) && !/^rx\d+$/i.test(channelName);
  return cleanName(device, named ? channelName : `Mic ${number}`);
}

/** Whether two names differ in their marks at most. */
export function isSameName(a: unknown, b: string): boolean {
  const letters = (text: string): string => text.replace(/[^\p{L}\p{N}]/gu, '');
  return typeof a === 'string' && letters(a) === letters(b);
}
