export const PLUGIN = 'homebridge-sennheiser-ssc';
export const PLATFORM = 'SennheiserSSC';

const MAX_LENGTH = 64;

/** Which channel or bay of which device an accessory stands for. */
export interface Place {
  serial: string;
  kind: 'microphone' | 'bay';
  number: number;
}

/** The accessory's SerialNumber. Its UUID is made from it, so it must never change. */
export function serialOf({ serial, kind, number }: Place): string {
  return `${serial}-${kind === 'bay' ? 'bay' : ''}${number}`;
}

/** HomeKit wants letters, digits, spaces and apostrophes, two or more, with a letter or digit at each end. */
export function cleanName(name: string, suffix = ''): string {
  const clean = (text: string, length: number): string =>
    [
      ...text
        .normalize('NFC')
        .replace(/[^\p{L}\p{N}']+/gu, ' ')
        .trim(),
    ]
      .slice(0, length)
      .join('')
      .replace(/^[' ]+|[' ]+$/g, '');
  const end = clean(suffix, MAX_LENGTH / 2);
  const whole = `${clean(name, MAX_LENGTH - end.length - (end ? 1 : 0))} ${end}`.trim();
  return [...whole].length >= 2 ? whole : `SpeechLine ${whole}`.trim();
}

/** "Hall" for a rack receiver's one microphone, "Hall Lectern" for a channel, "Foyer Bay 3" for a bay. */
export function accessoryName(
  device: string,
  { kind, number }: Place,
  channelName: string | null,
  channels: number,
): string {
  if (kind === 'bay') return cleanName(device, `Bay ${number}`);
  if (channels <= 1) return cleanName(device);
  const named = channelName !== null && /[\p{L}\p{N}]/u.test(channelName) && !/^rx\d+$/i.test(channelName);
  return cleanName(device, named ? channelName : `Mic ${number}`);
}
