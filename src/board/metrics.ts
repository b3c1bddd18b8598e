// A board's tiles in the text format of Prometheus. It does no I/O.
import { printable } from '../protocol/text';
import { ATTENTION } from '../venue/state';
import type { Outage } from './part';
import { type Tile, troublesOf } from './tile';

type Labels = Record<string, string | number | null | undefined>;
/** A value that is not known gives no sample. */
type Sample = [labels: Labels, value: number | boolean | null | undefined];

interface Gauge {
  name: string;
  help: string;
  read(tile: Tile): Sample[1];
}

const GAUGES: Gauge[] = [
  { name: 'ssc_online', help: 'Whether the device answers.', read: onlineOf },
  { name: 'ssc_linked', help: 'Whether the microphone is on and in range.', read: (tile) => tile.linked },
  { name: 'ssc_muted', help: 'Whether the microphone is muted.', read: (tile) => tile.muted },
  { name: 'ssc_battery_percent', help: 'The battery level.', read: (tile) => tile.battery },
  { name: 'ssc_battery_time_left_seconds', help: 'How long the battery will last.', read: secondsLeftOf },
  { name: 'ssc_battery_health_percent', help: 'The condition of the pack.', read: (tile) => tile.health },
  { name: 'ssc_rf_percent', help: 'The quality of the radio link.', read: (tile) => tile.rf },
];

/** `here` is the name of the board's own building, if it has one. */
export function metricsOf(tiles: readonly Tile[], outages: readonly Outage[], here: string | null): string {
  const labelled = tiles.map((tile) => ({ tile, labels: labelsOf(tile, here) }));
  const gauges = GAUGES.map((gauge) =>
    family(
      gauge,
      labelled.map(({ tile, labels }) => [labels, gauge.read(tile)]),
    ),
  );
  const attention = family({ name: 'ssc_attention', help: 'Whether a person is needed, by the kind of trouble.' }, [
    ...labelled.flatMap(({ tile, labels }) => attentionOf(tile, labels)),
    ...outages.map(({ building }): Sample => [{ building, kind: building === undefined ? 'broker' : 'building' }, 1]),
  ]);
  return [...gauges, attention].join('');
}

/** The tile of an entry that cannot be read is `online` only so that its warning shows. No device has said who it is. */
function hasAnswered({ online, kind, serial, model }: Tile): boolean {
  return online && (kind !== 'device' || Boolean(serial ?? model));
}

/** It is not known of a building that is not heard, or of an entry that cannot be read. */
function onlineOf(tile: Tile): boolean | null {
  const { online, isCutOff, remote, attention } = tile;
  const isAwaited = remote && !online && attention.length === 0;
  const isNeverAsked = online && !hasAnswered(tile);
  return isCutOff || isAwaited || isNeverAsked ? null : online;
}

function secondsLeftOf({ minutesLeft }: Tile): number | null {
  return typeof minutesLeft === 'number' ? minutesLeft * 60 : null;
}

/** A 0 says that all is well in that respect, which only a device that answers can show. */
function attentionOf(tile: Tile, labels: Labels): Sample[] {
  const kinds = tile.isCutOff ? troublesOf(tile) : tile.attention;
  const known = hasAnswered(tile) ? ATTENTION : kinds;
  return known.map((kind) => [{ ...labels, kind }, kinds.includes(kind)]);
}

function labelsOf({ serial, channel, bay, room, device, name, building }: Tile, here: string | null): Labels {
  const usual = { serial: serial ?? '', channel: channel ?? '', room: room ?? '', device, name: name ?? '' };
  return { ...usual, bay, building: building ?? here };
}

function family({ name, help }: Omit<Gauge, 'read'>, samples: readonly Sample[]): string {
  // Entries that cannot be read may look alike, and Prometheus refuses a series that comes twice.
  const values = new Map<string, number>();
  for (const [labels, value] of samples) {
    if (value !== null && value !== undefined) {
      const series = `${name}{${labelsText(labels)}}`;
      values.set(series, Math.max(Number(value), values.get(series) ?? 0));
    }
  }
  const lines = [...values].map(([series, value]) => `${series} ${value}\n`);
  return `# HELP ${name} ${help}\n# TYPE ${name} gauge\n${lines.join('')}`;
}

function labelsText(labels: Labels): string {
  const given = Object.entries(labels).filter(([, value]) => value !== null && value !== undefined);
  return given.map(([label, value]) => `${label}="${escape(String(value))}"`).join(',');
}

/** The format has an escape for a line break, and none for other control characters. */
function escape(text: string): string {
  const lines = text.split('\n').map((line) => printable(line).replace(/["\\]/g, '\\$&'));
  return lines.join('\\n');
}
