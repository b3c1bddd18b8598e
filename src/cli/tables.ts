// States as tables, for people and for spreadsheets.
import { type Cell, toCsv } from '../protocol/csv';
import type { BayState, MicrophoneState, State } from '../venue/state';
import { print, printTable, UNKNOWN } from './output';

const MICROPHONE_HEADER = ['Channel', 'Name', 'Linked', 'Muted', 'Battery', 'Time left', 'RF', 'Warnings'];
const BAY_HEADER = ['Bay', 'Docked', 'Battery', 'Charging', 'Full in', 'Microphone', 'Warnings'];
const CSV_COLUMNS = [
  'room',
  'device',
  'serial',
  'kind',
  'channel',
  'bay',
  'name',
  'online',
  'linked',
  'muted',
  'live',
  'docked',
  'battery',
  'minutesLeft',
  'charging',
  'minutesToFull',
  'lowBattery',
  'health',
  'cycles',
  'rf',
  'warnings',
];

/** A table of microphones and one of bays. With `withPlace`, each row begins with its room and its device. */
export function printStates(states: readonly State[], { withPlace }: { withPlace: boolean }): void {
  const placeHeader = withPlace ? ['Room', 'Device'] : [];
  const placeOf = ({ room, device }: State): string[] => (withPlace ? [room ?? UNKNOWN, device] : []);
  const microphones = states.filter((state) => state.kind === 'microphone');
  const bays = states.filter((state) => state.kind === 'bay');
  if (microphones.length > 0) {
    const rows = microphones.map((state) => [...placeOf(state), ...microphoneRow(state)]);
    printTable([[...placeHeader, ...MICROPHONE_HEADER], ...rows]);
  }
  if (microphones.length > 0 && bays.length > 0) {
    print('');
  }
  if (bays.length > 0) {
    const rows = bays.map((state) => [...placeOf(state), ...bayRow(state)]);
    printTable([[...placeHeader, ...BAY_HEADER], ...rows]);
  }
}

export function statesAsCsv(states: readonly State[]): string {
  const rows = states.map((state) => {
    const cells: Record<string, Cell> = {
      ...state,
      warnings: state.warnings?.join('; '),
      attention: undefined,
    };
    return CSV_COLUMNS.map((column) => cells[column]);
  });
  return toCsv([CSV_COLUMNS, ...rows]);
}

function microphoneRow(state: MicrophoneState): string[] {
  return [
    String(state.channel),
    state.name ?? UNKNOWN,
    yesOrNo(state.linked),
    yesOrNo(state.muted),
    percent(state.battery) + (state.lowBattery ? ' (low)' : ''),
    duration(state.minutesLeft),
    percent(state.rf),
    state.warnings?.join(', ') ?? '',
  ];
}

function bayRow(state: BayState): string[] {
  return [
    String(state.bay),
    yesOrNo(state.docked),
    percent(state.battery),
    yesOrNo(state.charging),
    duration(state.minutesToFull),
    state.name ?? UNKNOWN,
    state.warnings?.join(', ') ?? '',
  ];
}

function yesOrNo(value: boolean | null): string {
  if (value === null) {
    return UNKNOWN;
  }
  return value ? 'yes' : 'no';
}

function percent(value: number | null): string {
  return value === null ? UNKNOWN : `${value} %`;
}

function duration(minutes: number | null): string {
  if (minutes === null) {
    return UNKNOWN;
  }
  return `${Math.floor(minutes / 60)} h ${String(minutes % 60).padStart(2, '0')} min`;
}
