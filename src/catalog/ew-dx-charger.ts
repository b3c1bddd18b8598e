import { BAY_ROLES, CHARGER_TABLE, PER_BAY } from './charger';
import { EW_DX_DEVICE, RESTORE, without } from './common';
import { named } from './receiver';
import { byBay, derived, type Family, identifier, minutes, text } from './roles';
import type { Option, Table } from './spec';
import { faults, meaningIn, warnings } from './warnings';

const CONTENTS = named(
  ['empty', 'bodypack', 'bodypack with 3 pins', 'handheld', 'handheld with a switch', 'loose pack', 'unknown'],
  ['NONE', 'EW-DX SK', 'EW-DX SK 3-pin', 'EW-DX SKM', 'EW-DX SKM-S', 'BA70', 'UNKNOWN'],
);
const STATES = named(['normal', 'updating', 'fault', 'loading firmware'], ['NORMAL', 'UPDATE', 'ERROR', 'DFU_MODE']);
const BAY_WARNINGS: Option[] = [
  ['BatteryComError', 'no communication with the pack'],
  ['BatteryNotChargeable', 'pack cannot be charged'],
  ['BatteryNotDischargeable', 'pack cannot be discharged'],
  ['OvercurrentDetected', 'overcurrent'],
  ['BatteryTempOutOfRange', 'pack too hot or too cold'],
];

// prettier-ignore
export const EW_DX_CHARGER_TABLE = {
  '/bays/device_type':     { label: 'Transmitter type', type: 'string', ...PER_BAY, options: CONTENTS },
  '/bays/state':           { label: 'Bay state', type: 'string', ...PER_BAY, options: STATES },
  '/bays/bat_gauge':       CHARGER_TABLE['/bays/bat_gauge'],
  '/bays/bat_timetofull':  { ...CHARGER_TABLE['/bays/bat_timetofull'], max: 1000 },
  '/bays/bat_health':      CHARGER_TABLE['/bays/bat_health'],
  '/bays/bat_cycles':      CHARGER_TABLE['/bays/bat_cycles'],
  // A list for each bay, or by another account one text.
  '/bays/warnings':        { label: 'Bay warnings', type: 'string', list: 'nested', access: 'r', options: BAY_WARNINGS },
  '/bays/identify':        { ...CHARGER_TABLE['/bays/identify'], access: 'rw' },
  '/bays/serial':          CHARGER_TABLE['/bays/serial'],
  '/bays/version':         CHARGER_TABLE['/bays/version'],
  '/bays/sync_settings':   { label: 'Settings for docked transmitters', type: 'meta', access: 'w', polled: true, disruptive: true, actsOnRead: true },
  '/bays/sync_error':      { label: 'Outcome of the last sync', type: 'string', ...PER_BAY, options: named(['no warning', 'sync failed'], ['', 'SyncFailed']) },
  '/bays/update/enable':   { label: 'Accept transmitter update', type: 'boolean', ...PER_BAY, access: 'rw', disruptive: true },
  '/bays/update/progress': { label: 'Transmitter update progress', type: 'number', ...PER_BAY, unit: '%', min: 0, max: 100 },
  '/bays/update/error':    { label: 'Outcome of the last update', type: 'string', ...PER_BAY },
  '/device/warnings':      { label: 'Device warnings', type: 'string', list: 'loose', access: 'r', options: [['CascadeComError', 'chained charger not responding']] },
  '/device/storage_mode':  { label: 'Charge for storage', type: 'boolean', access: 'rw', disruptive: true, setting: true },
  '/device/cascade':       { label: 'Chained chargers', type: 'string', list: 'plain', access: 'r', private: true },
  '/device/restore':       { ...RESTORE, options: [['FACTORY_DEFAULTS', 'all settings']] },
  ...without(EW_DX_DEVICE, '/device/language', '/device/network/ether/interfaces', '/device/network/ipv4/interfaces'),
} as const satisfies Table;

const inWords = (all: string[]): string[] => all.map((warning) => meaningIn(BAY_WARNINGS, warning) ?? warning);

export const EW_DX_CHARGER: Family = {
  name: 'EW-DX charger',
  table: EW_DX_CHARGER_TABLE,
  signature: ['/bays/sync_error'],
  roles: {
    docked: [byBay(derived(text('/bays/device_type'), (type) => type.toUpperCase() !== 'NONE'))],
    ...BAY_ROLES,
    // No address says so, but only a pack that is charging has a time to go.
    charging: [byBay(derived(minutes('/bays/bat_timetofull', 0), (left) => left > 0))],
    pack: [byBay(identifier('/bays/serial'))],
    warnings: [
      byBay(derived(warnings('/bays/warnings'), inWords)),
      byBay(faults('/bays/state', [['ERROR', 'bay fault']])),
    ],
    deviceWarnings: [warnings('/device/warnings')],
  },
  controls: { identify: '/bays/identify', identifyDevice: '/device/identification/visual', restart: '/device/restart' },
};
