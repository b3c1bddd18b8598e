import { formatEndpoint } from '../protocol/endpoint';
import { Control } from '../venue/control';
import type { BayState, MicrophoneState } from '../venue/state';
import type { Unit } from '../venue/unit';
import type { Venue } from '../venue/venue';
import { print, printJson, printTable } from './output';

const UNKNOWN = '-';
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
  ];
}

export async function showInfo(venue: Venue, unit: Unit, json: boolean): Promise<void> {
  const { device } = unit;
  const info = await device.info();
  const { states, errors } = device.identity?.inFamily
    ? await new Control(venue).run({ action: 'read', units: [unit], scope: {} })
    : { states: [], errors: [] };
  if (errors[0]) throw errors[0];
  const macs = device.macs;
  if (json) return printJson({ ...info, macs, states });
  printTable([
    ['Name', info.name ?? UNKNOWN],
    ['Model', info.model ?? UNKNOWN],
    ['Serial', info.serial ?? UNKNOWN],
    ['Firmware', info.version ?? UNKNOWN],
    ['Address', device.location ? formatEndpoint(device.location) : UNKNOWN],
    ...macs.map((mac) => ['MAC', mac]),
  ]);
  const microphones = states.filter((state) => state.kind === 'microphone');
  const bays = states.filter((state) => state.kind === 'bay');
  if (states.length > 0) print('');
  if (microphones.length > 0)
    printTable([
      ['Channel', 'Name', 'Linked', 'Muted', 'Battery', 'Time left', 'RF', 'Warnings'],
      ...microphones.map(microphoneRow),
    ]);
  if (bays.length > 0) printTable([['Bay', 'Docked', 'Battery', 'Charging', 'Full in'], ...bays.map(bayRow)]);
}
