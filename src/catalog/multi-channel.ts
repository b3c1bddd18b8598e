import { EVERY_DEVICE } from './common';
import {
  BATTERY_TYPES,
  EVERY_RECEIVER,
  MUTE_MODES,
  named,
  POWER_OFF_TIMES,
  RECEIVER_ROLES,
  SENSITIVITIES,
  SOUND_PROFILES,
  TRANSMITTER_TYPES,
} from './receiver';
import { type Family, level, presence, text } from './roles';
import type { Option, Table } from './spec';
import { faults, warnings } from './warnings';

const CHANNEL_STATES: Option[] = [
  ['NOT_CONNECTED', 'no transmitter'],
  ['CONNECTED', 'transmitter linked'],
  ['PAIRING', 'pairing'],
  ['FWU_OTA', 'updating the transmitter'],
  ['FWU_OTA_CONFIRMATION', 'waiting for consent to update'],
  ['TRANSMITTER_UPDATE_FAILED', 'transmitter update failed'],
  ['WALKTEST', 'range test'],
];
const DEVICE_WARNINGS: Option[] = [
  ['NONE', 'no warning'],
  ['HW_FAILURE', 'hardware fault'],
  ['MIXERDSP_FAILURE', 'mixer not responding'],
  ['SETTINGS_SAVE_FAILED', 'settings not saved'],
  ['UPDATE_FAILED', 'update failed'],
  ['SETTINGS_DEFAULTED', 'settings were reset'],
];
const DEVICE_STATES = named(
  ['normal', 'updating', 'update failed', 'fault'],
  ['NORMAL', 'UPDATE', 'UPDATE_FAILED', 'ERROR'],
);
const SYNC_ROLES = named(
  ['not synchronised', 'master', 'follower', 'follower without sync'],
  ['NOT_SYNCED', 'MASTER', 'FOLLOWER', 'UNSYNCED_FOLLOWER'],
);
const PORT_USES = named(['one cable for both', 'redundant Dante', 'separate ports'], ['CONFIG1', 'CONFIG2', 'CONFIG3']);
const DEFAULTS = named(['all settings', 'audio settings'], ['FACTORY_DEFAULTS', 'AUDIO_DEFAULTS']);
const MODES = named(MUTE_MODES, ['OFF', 'ON', 'PUSH_TO_TALK', 'PUSH_TO_MUTE', 'ROOM_MUTE']);
const AGC = named(SENSITIVITIES, [
  'AUTOMATIC',
  'LEVEL1_0DB',
  'LEVEL2_6DB',
  'LEVEL3_12DB',
  'LEVEL4_18DB',
  'LEVEL5_24DB',
  'LEVEL6_30DB',
]);
const TIMES = named(POWER_OFF_TIMES, ['OFF', '10MIN', '20MIN', '30MIN']);
const PROFILES = named(SOUND_PROFILES, ['OFF', 'FEMALE_SPEECH', 'MALE_SPEECH', 'MEDIA', 'CUSTOM']);
const TRANSMITTERS = named(TRANSMITTER_TYPES, ['HANDHELD', 'BODYPACK', 'TABLE-STAND', 'BOUNDARY']);
const BATTERIES = named(BATTERY_TYPES, ['BATTERY', 'RECHARGEABLE']);

const GAIN = { type: 'number', unit: 'dB', min: -24, max: 12, step: 6 } as const;
const LEVEL = { type: 'number', access: 'r', unit: 'dB', min: -60, max: 0, meter: true } as const;
const IN_USE = { type: 'string', list: 'plain', access: 'r', private: true } as const;
const STATIC = { ...IN_USE, access: 'rw', disruptive: true } as const;

// prettier-ignore
export const MULTI_CHANNEL_TABLE = {
  ...EVERY_RECEIVER,
  '/rx#/name':                               { label: 'Channel name', type: 'string', access: 'rw', maxLength: 8, private: true, setting: 'name' },
  '/rx#/state':                              { label: 'Channel state', type: 'string', access: 'r', options: CHANNEL_STATES },
  '/rx#/identification/visual':              { label: 'Identify channel', type: 'boolean', access: 'rw' },
  '/rx#/mute_mode':                          { label: 'Mute button mode', type: 'string', access: 'rw', options: MODES, setting: true },
  '/rx#/mates':                              { label: 'Linked transmitters', type: 'string', list: 'plain', access: 'r' },
  '/rx#/pair/enable':                        { label: 'Pairing', type: 'boolean', access: 'rw', disruptive: true },
  '/rx#/pair/progress':                      { label: 'Pairing time left', type: 'number', access: 'r', unit: 's', min: 0, max: 120 },
  '/rx#/update/confirmation':                { label: 'Accept transmitter update', type: 'boolean', access: 'rw', disruptive: true },
  '/rx#/update/progress':                    { label: 'Transmitter update progress', type: 'number', access: 'r', unit: '%', min: 0, max: 100 },
  '/rx#/master_follower/sync_info':          { label: 'Radio sync role', type: 'string', access: 'r', options: SYNC_ROLES },
  // Documented as subscribable, but firmware 3.0.1 refuses.
  '/rx#/rfpi':                               { ...EVERY_RECEIVER['/rx#/rfpi'], polled: true },
  '/mates/tx#/active':                       { label: 'Transmitter linked', type: 'boolean', access: 'r' },
  '/mates/tx#/device_type':                  { label: 'Transmitter type', type: 'string', access: 'r', options: TRANSMITTERS, needsLink: true },
  '/mates/tx#/bat_type':                     { label: 'Battery type', type: 'string', access: 'r', options: BATTERIES, needsLink: true },
  '/mates/tx#/agc':                          { label: 'Sensitivity', type: 'string', access: 'rw', options: AGC, setting: true },
  '/mates/tx#/auto_power_off':               { label: 'Automatic power-off', type: 'string', access: 'rw', options: TIMES, setting: true },
  '/mates/tx#/pairing_button_lock':          { label: 'Pairing button lock', type: 'boolean', access: 'rw', setting: true },
  '/audio/rx#/gain':                         { label: 'Channel gain', ...GAIN, access: 'rw', setting: true },
  '/audio/rx#/equalizer/preset':             { label: 'Sound profile', type: 'string', access: 'rw', options: PROFILES, setting: true },
  '/audio/rx#/low_cut':                      { label: 'Low cut', type: 'boolean', access: 'rw', setting: true },
  '/audio/rx#/restore':                      { label: 'Reset audio settings', type: 'boolean', access: 'rw', polled: true, disruptive: true },
  '/m/rx#/level':                            { label: 'Input level', ...LEVEL },
  '/m/rx#/channel_level':                    { label: 'Channel level', ...LEVEL },
  '/m/mixer/level':                          { label: 'Mix level', ...LEVEL },
  '/audio/out1/desc':                        { label: 'Output description', type: 'string', access: 'r', polled: true },
  '/audio/out1/label':                       { label: 'Output name', type: 'string', access: 'r', polled: true },
  // The guide marks it read-only and also shows a write. The adapter sends writes to any address; the device decides.
  '/audio/out1/mixer/gain':                  { label: 'Analogue mix gain', ...GAIN, access: 'r' },
  '/audio/dante/mixer/gain':                 { label: 'Dante mix gain', ...GAIN, access: 'rw', setting: true },
  '/audio/out2/identity/version':            { label: 'Dante version', type: 'string', access: 'r', polled: true },
  '/audio/out2/network/ether/interfaces':    { label: 'Dante ports', type: 'string', list: 'plain', access: 'r', polled: true },
  '/audio/out2/network/ether/macs':          { label: 'Dante MAC address', ...IN_USE, polled: true },
  '/audio/out2/network/ipv4/interfaces':     { label: 'Dante IPv4 ports', type: 'number', list: 'plain', access: 'r', polled: true },
  '/audio/out2/network/ipv4/auto':           { label: 'Dante automatic IP address', type: 'boolean', list: 'plain', access: 'rw', disruptive: true },
  '/audio/out2/network/ipv4/ipaddr':         { label: 'Dante IP address', ...IN_USE },
  '/audio/out2/network/ipv4/netmask':        { label: 'Dante netmask', ...IN_USE },
  '/audio/out2/network/ipv4/gateway':        { label: 'Dante gateway', ...IN_USE },
  '/audio/out2/network/ipv4/manual_ipaddr':  { label: 'Dante static IP address', ...STATIC },
  '/audio/out2/network/ipv4/manual_netmask': { label: 'Dante static netmask', ...STATIC },
  '/audio/out2/network/ipv4/manual_gateway': { label: 'Dante static gateway', ...STATIC },
  '/device/identification/visual':           { label: 'Identify', type: 'boolean', access: 'rw' },
  '/device/state':                           { label: 'Device state', type: 'string', access: 'r', options: DEVICE_STATES },
  '/device/warnings':                        { label: 'Device warnings', type: 'string', list: 'loose', access: 'r', options: DEVICE_WARNINGS },
  '/device/dante/name':                      { label: 'Dante name', type: 'string', access: 'rw', maxLength: 16, disruptive: true, private: true },
  '/device/position':                        { label: 'Position in the room', type: 'string', access: 'rw', maxLength: 30, private: true, setting: 'name' },
  '/device/system':                          { label: 'System name', type: 'string', access: 'rw', private: true, setting: 'name' },
  '/device/led/brightness':                  { label: 'LED brightness', type: 'number', access: 'rw', min: 0, max: 5, step: 1, setting: true },
  '/device/rfpi':                            { label: 'Device radio ID', type: 'string', access: 'r', private: true },
  '/device/update/enable':                   { label: 'Install firmware', type: 'boolean', access: 'w', polled: true, disruptive: true },
  '/device/update/progress':                 { label: 'Progress', type: 'number', access: 'r', unit: '%', min: 0, max: 100 },
  '/device/restart':                         { label: 'Restart', type: 'boolean', access: 'rw', polled: true, disruptive: true },
  '/device/standby':                         { label: 'Standby', type: 'boolean', access: 'rw', polled: true, disruptive: true },
  '/device/restore':                         { label: 'Restore defaults', type: 'string', access: 'rw', options: DEFAULTS, polled: true, disruptive: true },
  '/device/date':                            { label: 'Date', type: 'string', access: 'r', polled: true },
  '/device/time':                            { label: 'Clock', type: 'number', access: 'rw', unit: 's', polled: true },
  '/device/timeprecision':                   { label: 'Clock resolution', type: 'number', access: 'r', unit: 's', polled: true },
  '/device/network/interface_mapping':       { label: 'Use of the network ports', type: 'string', access: 'rw', options: PORT_USES, disruptive: true },
  '/device/network/mdns':                    { label: 'Discoverable', type: 'boolean', access: 'rw', disruptive: true },
  '/device/network/ipv4/manual_ipaddr':      { label: 'Static IP address', ...STATIC },
  '/device/network/ipv4/manual_netmask':     { label: 'Static netmask', ...STATIC },
  '/device/network/ipv4/manual_gateway':     { label: 'Static gateway', ...STATIC },
  ...EVERY_DEVICE,
  '/device/name':                            { ...EVERY_DEVICE['/device/name'], maxLength: 29 },
  '/device/network/ipv4/gateway':            { label: 'Gateway', ...IN_USE },
  '/device/network/ipv6/ipaddr':             { label: 'IPv6 address', ...IN_USE },
  '/osc/feature/pattern':                    { ...EVERY_DEVICE['/osc/feature/pattern'], type: 'boolean' },
  '/osc/state/prettyprint':                  { ...EVERY_DEVICE['/osc/state/prettyprint'], access: 'r', polled: true },
  '/osc/ping':                               { label: 'Keep-alive', type: 'meta', access: 'rw', polled: true },
} as const satisfies Table;

export const MULTI_CHANNEL: Family = {
  name: 'Multi-channel receiver',
  table: MULTI_CHANNEL_TABLE,
  signature: ['/mates/tx1/active'],
  roles: {
    ...RECEIVER_ROLES,
    linked: [presence('/mates/tx#/active')],
    name: [text('/rx#/name')],
    level: [level('/m/rx#/channel_level')],
    deviceWarnings: [
      warnings('/device/warnings'),
      faults('/device/state', [
        ['ERROR', 'device fault'],
        ['UPDATE_FAILED', 'update failed'],
      ]),
    ],
  },
  controls: {
    identify: '/rx#/identification/visual',
    identifyDevice: '/device/identification/visual',
    powerOff: '/mates/tx#/power_down',
    standby: '/device/standby',
    restart: '/device/restart',
  },
};
