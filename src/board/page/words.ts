import german from '../../../locales/de/board.json';
import english from '../../../locales/en-US/board.json';
import { meaning as germanMeanings } from '../../../locales/de/ssc.json';
import { warningInWords } from '../../catalog/products';
import { labelKey } from '../../catalog/search';
import { type Tile, type Trouble, warningsOf } from '../tile';

export type TextKey = keyof typeof english;

const requestedLanguage = new URLSearchParams(location.search).get('lang') ?? navigator.language;
const isGerman = requestedLanguage.toLowerCase().startsWith('de');
const texts = isGerman ? german : english;
const timeLocale = isGerman ? 'de' : 'en-GB';

export const language = isGerman ? 'de' : 'en';

/** Translates. `value` takes the place of `{}` in the text. */
export function t(key: TextKey, value?: string | number): string {
  return texts[key].replace('{}', () => String(value));
}

export function timeText(time: number): string {
  return new Date(time).toLocaleTimeString(timeLocale, { hour: '2-digit', minute: '2-digit' });
}

export function durationText(minutes: number): string {
  if (minutes < 60) {
    return `${minutes} min`;
  }
  const hours = Math.floor(minutes / 60);
  const rest = String(minutes % 60).padStart(2, '0');
  return `${hours}:${rest} h`;
}

function defaultTitle(tile: Tile): string {
  switch (tile.kind) {
    case 'bay':
      return t('bay', tile.bay);
    case 'microphone':
      return t('channel', tile.channel);
    case 'device':
      return tile.device;
  }
}

export function titleOf(tile: Tile): string {
  return tile.name ?? defaultTitle(tile);
}

/** Where it is plugged in, unless its title says so. */
export function placeOf(tile: Tile): string {
  if (tile.kind === 'device') {
    return tile.model ?? '';
  }
  if (tile.name === tile.device) {
    return '';
  }
  return `${tile.device} · ${tile.channel ?? t('bay', tile.bay)}`;
}

function warningText(warning: string): string {
  const inEnglish = warningInWords(warning);
  if (!isGerman) {
    return inEnglish;
  }
  const inGerman = (germanMeanings as Record<string, string>)[labelKey(inEnglish)];
  return inGerman || inEnglish;
}

function withPercent(text: string, percent: number | null | undefined): string {
  return typeof percent === 'number' ? `${text} ${percent} %` : text;
}

export function troubleText(tile: Tile, trouble: Trouble): string {
  switch (trouble) {
    case 'offline':
      return t('trouble-offline');
    case 'battery':
      return withPercent(t('trouble-battery'), tile.battery);
    case 'rf':
      return withPercent(t('trouble-rf'), tile.rf);
    case 'warning':
      return warningsOf(tile).map(warningText).join(', ');
  }
}
