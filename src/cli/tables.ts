import type { BayState, MicrophoneState, State } from '../venue/state';
import { toCsv } from '../venue/roster/inventory';
import { print, printCsv, printTable } from './output';

export const UNKNOWN = '-';
const yesNo = (value: boolean | null): string => (value === null ? UNKNOWN : value ? 'yes' : 'no');
const percent = (value: number | null): string => (value === null ? UNKNOWN : `${value} %`);
const duration = (minutes: number | null): string =>
  minutes === null ? UNKNOWN : `${Math.floor(minutes / 60)} h ${String(minutes % 60).padStart(2, '0')} min`;

function microphoneRow(state: MicrophoneState): string[] {
  const battery = percent(state.battery) + (state.lowBattery ? ' (low)' : '');
  return [
    `${state.channel}`,
    state.name ?? UNKNOWN,
    yesNo(state.linked),
    yesNo(state.muted),
    battery,
    duration(state.minutesLeft),
    percent(state.rf),
    state.warnings?.join(', ') ?? '',
  ];
}

function bayRow(state: BayState): string[] {
  return [
    `${state.bay}`,
    yesNo(state.docked),
    percent(state.battery),
    yesNo(state.charging),
    duration(state.minutesToFull),
    state.name ?? UNKNOWN,
    state.warnings?.join(', ') ?? '',
  ];
}

/** A table of microphones and one of bays. With `placed`, each row begins with its room and its device. */
export function printStates(states: readonly State[], placed: boolean): void {
  const place = (state?: State): string[] =>
    !placed ? [] : state ? [state.room ?? UNKNOWN, state.device] : ['Room', 'Device'];
  const microphones = states.flatMap((state) =>
    state.kind === 'microphone' ? [[...place(state), ...microphoneRow(state)]] : [],
  );
  const bays = states.flatMap((state) => (state.kind === 'bay' ? [[...place(state), ...bayRow(state)]] : []));
  if (microphones.length > 0) {
    printTable([
      [...place(), 'Channel', 'Name', 'Linked', 'Muted', 'Battery', 'Time left', 'RF', 'Warnings'],
      ...microphones,
    ]);
  }
  if (microphones.length > 0 && bays.length > 0) {
    print('');
  }
  if (bays.length > 0) {
    printTable([[...place(), 'Bay', 'Docked', 'Battery', 'Charging', 'Full in', 'Microphone', 'Warnings'], ...bays]);
  }
}

const COLUMNS = [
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

export function printStatesAsCsv(states: readonly State[]): void {
  const cells = (state: State): Record<string, string | number | boolean | null> => ({
    ...state,
    warnings: state.warnings?.join('; ') ?? null,
  });
  printCsv(toCsv([COLUMNS, ...states.map(cells).map((row) => COLUMNS.map((column) => row[column]))]));
}
