import german from '../../../locales/de/board.json';
import english from '../../../locales/en-US/board.json';
import { meaning as germanMeanings } from '../../../locales/de/ssc.json';
import { warningInWords } from '../../catalog/families';
import { labelKey } from '../../catalog/search';
import type { Attention } from '../../venue/state';
import { type BuildingCause, faultsOf, type Tile } from '../tile';

export type TextKey = keyof typeof english;

const WEEKDAY_SUFFICES_MS = 6 * 24 * 3_600_000;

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

/** With its day, since a page may stand for weeks. */
export function momentText(isoTime: string): string {
  const time = Date.parse(isoTime);
  const isThisWeek = Date.now() - time < WEEKDAY_SUFFICES_MS;
  const day: Intl.DateTimeFormatOptions = isThisWeek ? { weekday: 'short' } : { day: 'numeric', month: 'short' };
  return `${new Date(time).toLocaleDateString(timeLocale, day)} ${timeText(time)}`;
}

/** "last 3 %, Mon 17:42", if there is no level now and there was one. */
export function lastSeenText({ lastBattery, lastSeen }: Tile): string | undefined {
  if (!lastSeen) {
    return undefined;
  }
  return `${withPercent(t('last'), lastBattery)}, ${momentText(lastSeen)}`;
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

export function troubleText(tile: Tile, trouble: Attention): string {
  switch (trouble) {
    case 'offline':
      return t('trouble-offline');
    case 'battery':
      return [withPercent(t('trouble-battery'), tile.battery), lastSeenText(tile)].filter(Boolean).join(', ');
    case 'radio':
      return withPercent(t('trouble-rf'), tile.rf);
    case 'warning':
      // A warning counts for a moment longer than the device gives it.
      return faultsOf(tile).map(warningText).join(', ') || t('trouble-warning');
    case 'unknown':
      return t('trouble-unknown');
  }
}

export function outageText(cause: BuildingCause): string {
  return t(`building-${cause}`);
}
