import { asNumber, type Value } from '../protocol/value';
import { EVERY_DEVICE, RACK_AND_CHARGER } from './common';
import { numbered } from './receiver';
import { byBay, type Family, flag, identifier, MAX_CYCLES, minutes, number, type Roles } from './roles';
import type { Table } from './spec';
import { warnings } from './warnings';

export const PER_BAY = { list: 'bays', access: 'r' } as const;

// prettier-ignore
export const CHARGER_TABLE = {
  '/bays/active':           { label: 'Bay occupied', type: 'boolean', ...PER_BAY },
  '/bays/bat_gauge':        { label: 'Battery level', type: 'number', ...PER_BAY, unit: '%', min: 0, max: 100 },
  '/bays/charging':         { label: 'Battery charging', type: 'boolean', ...PER_BAY },
  '/bays/bat_timetofull':   { label: 'Battery time to full', type: 'number', ...PER_BAY, unit: 'min', min: 0 },
  '/bays/bat_bars':         { label: 'Battery bars', type: 'number', ...PER_BAY, min: 0, max: 6, step: 1 },
  '/bays/bat_health':       { label: 'Battery health', type: 'number', ...PER_BAY, unit: '%', min: 0, max: 100 },
  '/bays/bat_cycles':       { label: 'Battery charge cycles', type: 'number', ...PER_BAY, min: 0 },
  '/bays/identify':         { label: 'Identify bay', type: 'boolean', ...PER_BAY, access: 'w' },
  '/bays/device_type':      { label: 'Transmitter type', type: 'number', ...PER_BAY, options: numbered(['empty', 'handheld', 'bodypack']) },
  '/bays/serial':           { label: 'Transmitter serial number', type: 'string', ...PER_BAY, private: true },
  '/bays/version':          { label: 'Transmitter firmware', type: 'string', ...PER_BAY },
  '/bays/linkdate':         { label: 'Transmitter firmware date', type: 'string', ...PER_BAY },
  // These two are not in the guide; a driver for real units reads them.
  '/bays/ipei':             { label: 'Transmitter ID', type: 'string', ...PER_BAY, private: true },
  '/bays/last_paired_rfpi': { label: 'Paired receiver ID', type: 'string', ...PER_BAY, private: true },
  // Two lists by bay: states, then error masks (1 communication, 2 update, 4 overcurrent, 8 no supply).
  '/bays/state':            { label: 'Bay states and faults', type: 'number', list: 'nested', access: 'r', options: numbered(['normal', 'updating', 'fault']), polled: true },
  '/device/state':          { label: 'Device state', type: 'number', access: 'r', options: numbered(['normal', 'updating']) },
  '/device/warnings':       { label: 'Device warnings', type: 'string', list: 'plain', access: 'r', polled: true },
  '/device/ptxversion_sl':  { label: 'Stored SpeechLine firmware', type: 'string', access: 'r' },
  '/device/ptxversion_d1':  { label: 'Stored ew D1 firmware', type: 'string', access: 'r' },
  ...RACK_AND_CHARGER,
  ...EVERY_DEVICE,
} as const satisfies Table;

const FAULT_STATE = 2;
const FAULT_BITS = ['no communication with the pack', 'update failed', 'overcurrent', 'no power supply'];

function bayFaults(value: Value, bay: number): string[] | null {
  const [state = null, mask = null] = [value]
    .flat()
    .map((list) => (Array.isArray(list) ? asNumber(list[bay - 1]) : null));
  if (state === null) {
    return null;
  }
  const named = FAULT_BITS.filter((_, bit) => (mask ?? 0) & (1 << bit));
  return named.length === 0 && (state === FAULT_STATE || mask) ? ['bay fault'] : named;
}

/** What all chargers say of a pack, under the same addresses. */
export const BAY_ROLES = {
  battery: [byBay(number('/bays/bat_gauge', 0, 100))],
  minutesToFull: [byBay(minutes('/bays/bat_timetofull', 0))],
  health: [byBay(number('/bays/bat_health', 1, 100))],
  cycles: [byBay(number('/bays/bat_cycles', 0, MAX_CYCLES))],
} satisfies Roles;

export const CHARGER: Family = {
  name: 'Charger',
  table: CHARGER_TABLE,
  signature: ['/bays/active'],
  roles: {
    docked: [byBay(flag('/bays/active'))],
    ...BAY_ROLES,
    charging: [byBay(flag('/bays/charging'))],
    transmitter: [byBay(identifier('/bays/ipei'))],
    warnings: [{ address: '/bays/state', read: bayFaults }],
    deviceWarnings: [warnings('/device/warnings')],
  },
  controls: { identify: '/bays/identify', restart: '/device/reset' },
};
