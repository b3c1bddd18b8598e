import { EVERY_DEVICE, RACK_AND_CHARGER } from './common';
import {
  BATTERY_TYPES,
  EVERY_RECEIVER,
  MUTE_MODES,
  numbered,
  POWER_OFF_TIMES,
  RECEIVER_ROLES,
  SENSITIVITIES,
  SOUND_PROFILES,
  TRANSMITTER_TYPES,
} from './receiver';
import { type Family, level, presence } from './roles';
import type { Table } from './spec';
import { faults } from './warnings';

const STATES = numbered([
  'normal',
  'pairing',
  'updating',
  'updating the transmitter',
  'waiting for consent to update',
  'transmitter update failed',
]);
const SYNC_ROLES = numbered(['unknown', 'master', 'follower', 'follower without sync']);
const GAINS = numbered(['-24 dB', '-18 dB', '-12 dB', '-6 dB', '0 dB', '+6 dB', '+12 dB']);

// prettier-ignore
export const RACK_TABLE = {
  ...EVERY_RECEIVER,
  '/rx#/identify':               { label: 'Identify', type: 'boolean', access: 'rw' },
  '/rx#/pair':                   { label: 'Pairing', type: 'boolean', access: 'rw', disruptive: true },
  '/rx#/mute_switch_active':     { label: 'Mute switch enabled', type: 'boolean', access: 'rw', setting: true },
  '/rx#/mute_mode':              { label: 'Mute button mode', type: 'number', access: 'rw', options: numbered(MUTE_MODES), setting: true },
  '/rx#/sync_info':              { label: 'Radio sync role', type: 'number', access: 'r', options: SYNC_ROLES },
  '/rx#/autolock':               { label: 'Automatic lock', type: 'boolean', access: 'rw', setting: true },
  '/mates/active':               { label: 'Linked transmitters', type: 'string', list: 'plain', access: 'r' },
  '/mates/tx#/device_type':      { label: 'Transmitter type', type: 'number', access: 'r', options: numbered(TRANSMITTER_TYPES), needsLink: true },
  '/mates/tx#/bat_type':         { label: 'Battery type', type: 'number', access: 'r', options: numbered(BATTERY_TYPES), needsLink: true },
  '/mates/tx#/switch1/state':    { label: 'Switch position', type: 'boolean', access: 'r', needsLink: true },
  '/mates/tx#/agc':              { label: 'Sensitivity', type: 'number', access: 'rw', options: numbered(SENSITIVITIES), setting: true },
  '/mates/tx#/pairing_lock':     { label: 'Pairing button lock', type: 'boolean', access: 'rw', needsLink: true, setting: true },
  '/mates/tx#/auto_power_off':   { label: 'Automatic power-off', type: 'number', access: 'rw', options: numbered(POWER_OFF_TIMES), quoted: true, setting: true },
  '/mates/tx#/power_lock':       { ...EVERY_RECEIVER['/mates/tx#/power_lock'], needsLink: true },
  '/mates/tx#/led_active':       { ...EVERY_RECEIVER['/mates/tx#/led_active'], needsLink: true },
  '/mates/tx#/power_down':       { ...EVERY_RECEIVER['/mates/tx#/power_down'], access: 'w' },
  '/audio/out1/label':           { label: 'Output name', type: 'string', list: 'loose', access: 'r', polled: true },
  '/audio/out1/level_db':        { label: 'Output level', type: 'number', access: 'r', unit: 'dB', min: -60, max: 0, meter: true },
  // An index, not decibels, despite its name.
  '/audio/out1/gain_db':         { label: 'Output gain', type: 'number', access: 'rw', min: 0, max: 6, options: GAINS, setting: true },
  '/audio/equalizer/preset':     { label: 'Sound profile', type: 'number', access: 'rw', options: numbered(SOUND_PROFILES), setting: true },
  '/audio/low_cut':              { label: 'Low cut', type: 'boolean', access: 'rw', setting: true },
  '/audio/effects_reset':        { label: 'Reset audio settings', type: 'boolean', access: 'w', polled: true, disruptive: true },
  '/brightness':                 { label: 'Display brightness', type: 'number', access: 'rw', unit: '%', min: 0, max: 100, setting: true },
  '/device/state':               { label: 'Device state', type: 'number', access: 'r', options: STATES },
  '/device/update/confirmation': { label: 'Accept transmitter update', type: 'boolean', access: 'rw', polled: true, disruptive: true },
  ...RACK_AND_CHARGER,
  ...EVERY_DEVICE,
} as const satisfies Table;

export const RACK: Family = {
  name: 'Rack receiver',
  table: RACK_TABLE,
  // An ew D1 has the first too, but no mute.
  signature: ['/mates/active', '/rx1/mute_state'],
  roles: {
    ...RECEIVER_ROLES,
    linked: [presence('/mates/active')],
    level: [level('/audio/out1/level_db')],
    deviceWarnings: [faults('/device/state', [[5, 'transmitter update failed']])],
  },
  controls: { identify: '/rx#/identify', powerOff: '/mates/tx#/power_down', restart: '/device/reset' },
};
