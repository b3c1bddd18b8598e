import german from '../../../locales/de/board.json';
import english from '../../../locales/en-US/board.json';
import { meaning as germanMeanings } from '../../../locales/de/ssc.json';
import { warningInWords } from '../../catalog/products';
import { labelKey } from '../../catalog/search';
import { type Tile, type Trouble, warningsOf } from '../tile';

export const language = (new URLSearchParams(location.search).get('lang') ?? navigator.language)
  .toLowerCase()
  .startsWith('de')
  ? 'de'
  : 'en';

export function t(key: keyof typeof english, n?: string | number): string {
  return (language === 'de' ? german : english)[key].replace('{}', () => String(n));
}

export function timeText(time: number): string {
  return new Date(time).toLocaleTimeString(language === 'de' ? 'de' : 'en-GB', { hour: '2-digit', minute: '2-digit' });
}

export function durationText(minutes: number): string {
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)}:${String(minutes % 60).padStart(2, '0')} h`;
}

export function titleOf({ kind, name, device, channel, bay }: Tile): string {
  return name ?? (kind === 'bay' ? t('bay', bay) : kind === 'microphone' ? t('channel', channel) : device);
}

/** Where it is plugged in, unless its title says so. */
export function placeOf({ kind, name, device, channel, bay, model }: Tile): string {
  return kind === 'device' ? (model ?? '') : name === device ? '' : `${device} · ${channel ?? t('bay', bay)}`;
}

export function warningText(warning: string): string {
  const words = warningInWords(warning);
  return (language === 'de' && (germanMeanings as Record<string, string>)[labelKey(words)]) || words;
}

export function troubleText(tile: Tile, trouble: Trouble): string {
  if (trouble === 'warning') {
    return warningsOf(tile).map(warningText).join(', ');
  }
  const amount = trouble === 'battery' ? tile.battery : trouble === 'rf' ? tile.rf : undefined;
  return t(`trouble-${trouble}`) + (typeof amount === 'number' ? ` ${amount} %` : '');
}
