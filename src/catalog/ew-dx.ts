import { EW_DX_DEVICE, RESTORE } from './common';
import { named, numbered } from './receiver';
import { type Family, flag, level, minutes, number, text } from './roles';
import type { Option, Table } from './spec';
import { isNoLink, warnings } from './warnings';

const CHANNEL_WARNINGS: Option[] = [
  ['NoLink', 'no transmitter'],
  ['LowSignal', 'poor radio link'],
  ['RfPeak', 'radio overload'],
  ['AfPeak', 'audio overload'],
  ['Aes256Error', 'encryption mismatch'],
];
const TRANSMITTER_WARNINGS = named(['battery low', 'audio overload'], ['LowBattery', 'AfPeak']);
const PORT_USES = named(
  ['one cable for both', 'separate ports, layout 1', 'separate ports, layout 2', 'separate ports', 'redundant Dante'],
  ['SINGLE_CABLE', 'SPLIT1', 'SPLIT2', 'SPLIT', 'AUDIO_REDUNDANCY'],
);
const DEFAULTS = named(['all settings', 'audio settings'], ['FACTORY_DEFAULTS', 'AUDIO_DEFAULTS']);
const SWITCH_USES = named(['mute button disabled', 'cuts the radio', 'cuts the audio'], ['off', 'rf_mute', 'af_mute']);
const BUTTON_USES = named(
  ['mute button disabled', 'cuts the audio', 'push to talk', 'push to mute'],
  ['off', 'af_mute', 'push_to_talk', 'push_to_mute'],
);
const LOW_CUTS = named([], ['off', '30 Hz', '60 Hz', '80 Hz', '100 Hz', '120 Hz']);
const CABLES = named(['off', 'cable 1', 'cable 2', 'cable 3'], ['off', 'type1', 'type2', 'type3']);
// The reverse of SpeechLine, whose BATTERY is disposable.
const BATTERIES = named(['rechargeable pack', 'disposable cells'], ['Battery', 'Primary Cell']);
// prettier-ignore
const CAPSULES: Option[] = [
  ['unknown', 'no capsule'],
  ...['KK 205', 'KK 204', 'ME 9002', 'ME 9004', 'ME 9005', 'MME 865', 'MD 9235', 'MMD 945', 'MMD 935', 'MMD 845', 'MMD 835', 'MMD 815-1', 'MMK 965', 'MMD 42-I']
    .map((name): Option => [name, 'handheld capsule']),
];

const SETTING = { access: 'rw', setting: true } as const;
const SWITCH = { type: 'boolean', ...SETTING } as const;
const TRANSMITTER = { access: 'r', needsLink: true } as const;
const TRIM = { type: 'number', unit: 'dB', min: -12, max: 6 } as const;
const METER = { type: 'number', access: 'r', meter: true } as const;
const DANTE = { type: 'string', list: 'plain', access: 'r', needs: 'dante', private: true } as const;
const DANTE_STATIC = { ...DANTE, access: 'rw', disruptive: true } as const;

// prettier-ignore
export const EW_DX_TABLE = {
  '/rx#/mute':                                 { label: 'Muted', type: 'boolean', access: 'rw' },
  '/rx#/name':                                 { label: 'Channel name', type: 'string', access: 'rw', maxLength: 8, private: true, setting: 'name' },
  '/rx#/warnings':                             { label: 'Channel warnings', type: 'string', list: 'plain', access: 'r', options: CHANNEL_WARNINGS },
  '/rx#/gain':                                 { label: 'Channel gain', type: 'number', ...SETTING, unit: 'dB', min: -3, max: 42, step: 3 },
  // No two channels of a site may share one, so it is no drift when it differs.
  '/rx#/frequency':                            { label: 'Frequency', type: 'number', access: 'rw', unit: 'kHz', min: 470200, max: 1999000, step: 25, disruptive: true, setting: 'name' },
  '/rx#/identification/visual':                { label: 'Identify channel', type: 'boolean', access: 'rw' },
  '/rx#/mates':                                { label: 'Linked transmitters', type: 'string', list: 'plain', access: 'r', polled: true },
  '/rx#/audio':                                { label: 'Output of the channel', type: 'string', list: 'plain', access: 'r', polled: true },
  '/rx#/restore':                              { ...RESTORE, label: 'Reset audio settings', options: DEFAULTS.slice(1) },
  '/rx#/presets/active':                       { label: 'Frequency preset', type: 'string', access: 'rw', polled: true, disruptive: true },
  '/rx#/presets/user/0':                       { label: 'Own frequency presets', type: 'number', list: 'plain', ...SETTING, unit: 'kHz', polled: true },
  '/rx#/sync_settings/trim':                   { label: 'Trim to sync', ...TRIM, ...SETTING },
  '/rx#/sync_settings/mute_config':            { label: 'Mute switch mode to sync', type: 'string', ...SETTING, options: SWITCH_USES },
  '/rx#/sync_settings/mute_config_ts':         { label: 'Table stand button mode to sync', type: 'string', ...SETTING, options: BUTTON_USES },
  '/rx#/sync_settings/lowcut':                 { label: 'Low cut to sync', type: 'string', ...SETTING, options: LOW_CUTS },
  '/rx#/sync_settings/cable_emulation':        { label: 'Cable emulation to sync', type: 'string', ...SETTING, options: CABLES },
  '/rx#/sync_settings/lock':                   { label: 'Key lock to sync', ...SWITCH },
  '/rx#/sync_settings/led':                    { label: 'Transmitter LED to sync', ...SWITCH },
  '/rx#/sync_settings/trim_ignore':            { label: 'Sync without trim', ...SWITCH },
  '/rx#/sync_settings/name_ignore':            { label: 'Sync without name', ...SWITCH },
  '/rx#/sync_settings/mute_config_ignore':     { label: 'Sync without mute mode', ...SWITCH },
  '/rx#/sync_settings/lowcut_ignore':          { label: 'Sync without low cut', ...SWITCH },
  '/rx#/sync_settings/lock_ignore':            { label: 'Sync without key lock', ...SWITCH },
  '/rx#/sync_settings/led_ignore':             { label: 'Sync without LED', ...SWITCH },
  '/rx#/sync_settings/frequency_ignore':       { label: 'Sync without frequency', ...SWITCH },
  '/rx#/sync_settings/cable_emulation_ignore': { label: 'Sync without cable emulation', ...SWITCH },
  '/audio1/out#/level':                        { label: 'Output gain', type: 'number', ...SETTING, unit: 'dB', min: -24, max: 18, step: 6 },
  '/m/rx#/rsqi':                               { label: 'Radio quality', ...METER, unit: '%', min: 0, max: 100 },
  '/m/rx#/rssi':                               { label: 'Radio strength', ...METER, unit: 'dBm', min: -107, max: 0 },
  '/m/rx#/af':                                 { label: 'Channel level', ...METER, unit: 'dBFS', min: -138.5, max: 0, step: 0.1 },
  '/m/rx#/divi':                               { label: 'Antenna in use', ...METER, options: numbered(['none', 'antenna A', 'antenna B']) },
  '/mates/active':                             { label: 'Linked transmitters', type: 'string', list: 'plain', access: 'r' },
  '/mates/tx#/battery/gauge':                  { label: 'Battery level', type: 'number', ...TRANSMITTER, unit: '%', min: 0, max: 100, step: 1 },
  '/mates/tx#/battery/lifetime':               { label: 'Battery time left', type: 'number', ...TRANSMITTER, unit: 'min', min: 0 },
  '/mates/tx#/battery/type':                   { label: 'Battery type', type: 'string', ...TRANSMITTER, options: BATTERIES },
  '/mates/tx#/mute':                           { label: 'Muted at the transmitter', type: 'boolean', ...TRANSMITTER },
  '/mates/tx#/warnings':                       { label: 'Transmitter warnings', type: 'string', list: 'plain', ...TRANSMITTER, options: TRANSMITTER_WARNINGS },
  '/mates/tx#/name':                           { label: 'Transmitter name', type: 'string', ...TRANSMITTER, private: true },
  '/mates/tx#/type':                           { label: 'Transmitter type', type: 'string', ...TRANSMITTER },
  '/mates/tx#/version':                        { label: 'Transmitter firmware', type: 'string', ...TRANSMITTER },
  '/mates/tx#/capsule':                        { label: 'Capsule', type: 'string', ...TRANSMITTER, options: CAPSULES },
  '/mates/tx#/identification':                 { label: 'Transmitter is blinking', type: 'boolean', ...TRANSMITTER },
  '/mates/tx#/trim':                           { label: 'Trim', ...TRIM, ...TRANSMITTER },
  '/mates/tx#/lowcut':                         { label: 'Low cut', type: 'string', ...TRANSMITTER, options: LOW_CUTS },
  '/mates/tx#/cable_emulation':                { label: 'Cable emulation', type: 'string', ...TRANSMITTER, options: CABLES },
  '/mates/tx#/mute_config':                    { label: 'Mute switch mode', type: 'string', ...TRANSMITTER, options: SWITCH_USES },
  '/mates/tx#/mute_config_ts':                 { label: 'Mute button mode', type: 'string', ...TRANSMITTER, options: BUTTON_USES },
  '/mates/tx#/lock':                           { label: 'Automatic lock', type: 'boolean', ...TRANSMITTER },
  '/mates/tx#/led':                            { label: 'Transmitter LED', type: 'boolean', ...TRANSMITTER },
  '/device/brightness':                        { label: 'Display brightness', type: 'number', ...SETTING, min: 1, max: 5, step: 1 },
  '/device/lock':                              { label: 'Key lock', ...SWITCH },
  '/device/encryption':                        { label: 'Encryption', ...SWITCH, disruptive: true },
  // It restarts the receiver, so a restore leaves it alone.
  '/device/link_density_mode':                 { label: 'Dense channel spacing', type: 'boolean', access: 'rw', disruptive: true },
  '/device/booster':                           { label: 'Antenna booster power', ...SWITCH, disruptive: true, needs: 'booster' },
  '/device/frequency_code':                    { label: 'Frequency band', type: 'string', access: 'r', polled: true },
  '/device/frequency_ranges':                  { label: 'Frequency ranges', type: 'string', list: 'plain', access: 'r', polled: true },
  '/device/preset_spacing':                    { label: 'Spacing of presets', type: 'number', access: 'r', unit: 'kHz', polled: true },
  '/device/time':                              { label: 'Clock', type: 'number', access: 'r', unit: 's', polled: true },
  '/device/remote_access':                     { label: 'Note of a remote user', type: 'string', access: 'rw', maxLength: 15, private: true },
  '/device/restore':                           { ...RESTORE, options: DEFAULTS },
  '/device/network/dante/identity/version':    { label: 'Dante version', type: 'string', access: 'r', polled: true, needs: 'dante' },
  '/device/network/dante/interfaces':          { label: 'Dante ports', ...DANTE, polled: true },
  '/device/network/dante/macs':                { label: 'Dante MAC address', ...DANTE, polled: true },
  '/device/network/dante/interface_mapping':   { label: 'Use of the network ports', type: 'string', access: 'rw', options: PORT_USES, disruptive: true, needs: 'dante' },
  '/device/network/dante/ipv4/auto':           { label: 'Dante automatic IP address', type: 'boolean', list: 'plain', access: 'rw', disruptive: true, needs: 'dante' },
  '/device/network/dante/ipv4/ipaddr':         { label: 'Dante IP address', ...DANTE },
  '/device/network/dante/ipv4/netmask':        { label: 'Dante netmask', ...DANTE },
  '/device/network/dante/ipv4/gateway':        { label: 'Dante gateway', ...DANTE },
  '/device/network/dante/ipv4/manual_ipaddr':  { label: 'Dante static IP address', ...DANTE_STATIC },
  '/device/network/dante/ipv4/manual_netmask': { label: 'Dante static netmask', ...DANTE_STATIC },
  '/device/network/dante/ipv4/manual_gateway': { label: 'Dante static gateway', ...DANTE_STATIC },
  ...EW_DX_DEVICE,
  '/device/language':                          { ...EW_DX_DEVICE['/device/language'], access: 'r' },
} as const satisfies Table;

export const EW_DX: Family = {
  name: 'EW-DX receiver',
  table: EW_DX_TABLE,
  signature: ['/rx1/mute', '/audio1/out1/level'],
  silence:
    'An EW-DX with firmware 4 needs third-party access switched on in Control Cockpit: Secure, with https:// before its host, or Legacy.',
  roles: {
    mute: [flag('/rx#/mute')],
    ownMute: [flag('/mates/tx#/mute')],
    linked: [{ address: '/rx#/warnings', read: (value) => (value === null ? null : ![value].flat().some(isNoLink)) }],
    name: [text('/rx#/name')],
    battery: [number('/mates/tx#/battery/gauge', 0, 100)],
    minutesLeft: [minutes('/mates/tx#/battery/lifetime', 1)],
    rf: [number('/m/rx#/rsqi', 0, 100)],
    level: [level('/m/rx#/af')],
    warnings: [warnings('/rx#/warnings'), warnings('/mates/tx#/warnings')],
  },
  controls: {
    identify: '/rx#/identification/visual',
    identifyDevice: '/device/identification/visual',
    restart: '/device/restart',
  },
};
