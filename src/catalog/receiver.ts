import { flag, identifier, MAX_CYCLES, minutes, number, type Roles } from './roles';
import type { Option, Table } from './spec';
import { warnings } from './warnings';

// Both receiver families have these choices in this order. The rack numbers them; the multi-channel receiver names them.
export const MUTE_MODES = ['mute button disabled', 'mute button enabled', 'push to talk', 'push to mute', 'room mute'];
export const SENSITIVITIES = ['automatic', '0 dB', '-6 dB', '-12 dB', '-18 dB', '-24 dB', '-30 dB'];
export const POWER_OFF_TIMES = ['never', 'after 10 min', 'after 20 min', 'after 30 min'];
export const SOUND_PROFILES = ['off', 'female speech', 'male speech', 'media', 'custom'];
export const TRANSMITTER_TYPES = ['handheld', 'bodypack', 'table stand', 'boundary'];
export const BATTERY_TYPES = ['disposable cells', 'rechargeable pack'];

export function numbered(meanings: readonly string[]): Option[] {
  return meanings.map((meaning, i) => [i, meaning]);
}

export function named(meanings: readonly string[], names: readonly string[]): Option[] {
  return names.map((name, i) => [name, meanings[i] ?? name]);
}

const CHANNEL_WARNINGS: Option[] = [
  ['', 'no warning'],
  ['HW Failure', 'hardware fault'],
  ['Bad Link', 'poor radio link'],
  ['No Link', 'no transmitter'],
  ['No FW Image', 'no transmitter firmware'],
  ['TX OTA FWU failed', 'transmitter update failed'],
  // Only one driver names it, for a rack receiver.
  ['Link Disabled', 'radio link switched off'],
];

const TRANSMITTER_WARNINGS: Option[] = [
  ['', 'no warning'],
  ['Low Bat', 'battery low'],
];

// prettier-ignore
const CAPSULES: Option[] = [
  ['', 'no capsule'],
  ['Mic', 'microphone input'],
  ['Line', 'line input'],
  ...['MME865', 'MD42', 'MMD945', 'MMD935', 'MMD845', 'MMD835', 'MMD815_1', 'MMK965s', 'MMK965c'].map((name): Option => [name, 'handheld capsule']),
  ['BOUNDARY', 'boundary'],
  ['GOOSENECK', 'gooseneck'],
  ['INCOMPATIBLE', 'unsupported capsule'],
];

/** Addresses of both receiver families. */
// prettier-ignore
export const EVERY_RECEIVER = {
  '/rx#/mute_state':            { label: 'Muted', type: 'boolean', access: 'rw' },
  '/rx#/rf_quality':            { label: 'Radio quality', type: 'number', access: 'r', unit: '%', min: 0, max: 100, meter: true },
  '/rx#/walktest':              { label: 'Range test', type: 'boolean', access: 'rw' },
  '/rx#/rfpi':                  { label: 'Receiver radio ID', type: 'string', access: 'r', private: true },
  '/rx#/last_paired_ipei':      { label: 'Paired transmitter ID', type: 'string', access: 'r', private: true },
  '/rx#/warnings':              { label: 'Channel warnings', type: 'string', list: 'plain', access: 'r', options: CHANNEL_WARNINGS },
  '/mates/tx#/bat_gauge':       { label: 'Battery level', type: 'number', access: 'r', unit: '%', min: 0, max: 100, needsLink: true },
  '/mates/tx#/bat_lifetime':    { label: 'Battery time left', type: 'number', access: 'r', unit: 's', min: 0, needsLink: true },
  // Its notifications cannot be told from those of the two addresses that it stands for.
  '/mates/tx#/bat_state':       { label: 'Battery time or level', type: 'number', access: 'r', needsLink: true, polled: true, answersAs: ['bat_lifetime', 'bat_gauge'] },
  '/mates/tx#/bat_charging':    { label: 'Battery charging', type: 'boolean', access: 'r', needsLink: true, someTypes: true },
  '/mates/tx#/bat_bars':        { label: 'Battery bars', type: 'number', access: 'r', min: 0, max: 6, needsLink: true },
  '/mates/tx#/bat_health':      { label: 'Battery health', type: 'number', access: 'r', unit: '%', min: 0, max: 100, needsLink: true },
  '/mates/tx#/bat_cycles':      { label: 'Battery charge cycles', type: 'number', access: 'r', min: 0, needsLink: true },
  '/mates/tx#/switch1/label':   { label: 'Switch name', type: 'string', access: 'r', needsLink: true, polled: true },
  '/mates/tx#/acoustic':        { label: 'Capsule', type: 'string', access: 'r', options: CAPSULES },
  '/mates/tx#/warnings':        { label: 'Transmitter warnings', type: 'string', list: 'plain', access: 'r', options: TRANSMITTER_WARNINGS, needsLink: true },
  '/mates/tx#/gooseneck_state': { label: 'Gooseneck plugged in', type: 'boolean', access: 'r', needsLink: true, someTypes: true },
  '/mates/tx#/power_lock':      { label: 'Power button lock', type: 'boolean', access: 'rw', setting: true },
  '/mates/tx#/led_active':      { label: 'Transmitter LED', type: 'boolean', access: 'rw', setting: true },
  '/mates/tx#/power_down':      { label: 'Switch transmitter off', type: 'boolean', access: 'rw', needsLink: true, polled: true, disruptive: true },
} as const satisfies Table;

export const RECEIVER_ROLES = {
  mute: [flag('/rx#/mute_state')],
  battery: [number('/mates/tx#/bat_gauge', 0, 100)],
  minutesLeft: [
    // A receiver that has no estimate yet may say 0.
    minutes('/mates/tx#/bat_lifetime', 1, 60),
    // Seconds or per cent, so only what cannot be per cent is a time.
    { ...minutes('/mates/tx#/bat_state', 101, 60), fallback: true },
  ],
  charging: [flag('/mates/tx#/bat_charging')],
  // Disposable cells have no health, which may show as 0.
  health: [number('/mates/tx#/bat_health', 1, 100)],
  cycles: [number('/mates/tx#/bat_cycles', 0, MAX_CYCLES)],
  rf: [number('/rx#/rf_quality', 0, 100)],
  warnings: [warnings('/rx#/warnings'), warnings('/mates/tx#/warnings')],
  transmitter: [identifier('/rx#/last_paired_ipei')],
} satisfies Roles;
