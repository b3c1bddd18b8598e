import { EVERY_DEVICE, RACK_AND_CHARGER } from './common';
import { numbered } from './receiver';
import type { Family, Table } from './spec';

const PER_BAY = { list: 'bays', access: 'r' } as const;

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

export const CHARGER: Family = {
  name: 'Charger',
  table: CHARGER_TABLE,
  signature: '/bays/active',
  roles: {
    docked: '/bays/active',
    bayBattery: '/bays/bat_gauge',
    bayCharging: '/bays/charging',
    minutesToFull: '/bays/bat_timetofull',
    bayIpei: '/bays/ipei',
    identifyBay: '/bays/identify',
    deviceWarnings: '/device/warnings',
    restart: '/device/reset',
  },
};
