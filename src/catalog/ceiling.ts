import { LATER_DEVICE, LOCATION, RESTORE } from './common';
import { MULTI_CHANNEL_TABLE as MCR } from './multi-channel';
import { named } from './receiver';
import { type Family, flag, level } from './roles';
import type { Option, Table } from './spec';

const COLOURS = ['LIGHT GREEN', 'GREEN', 'BLUE', 'RED', 'YELLOW', 'ORANGE', 'CYAN', 'PINK'].map((name): Option => [
  name,
  name.toLowerCase(),
]);
const DEFAULTS = named(
  ['all settings', 'audio settings', 'Dante settings'],
  ['FACTORY_DEFAULTS', 'AUDIO_DEFAULTS', 'DANTE_FACTORY_DEFAULTS'],
);
const MOUNTS = named(['flush with the ceiling', 'suspended'], ['flush_mount', 'suspended']);
const ROOMS = named(['quiet room', 'normal room', 'loud room'], ['quiet_room', 'normal_room', 'loud_room']);
const PORT_USES = named(['one network on both', 'redundant Dante'], ['AUDIO_SWITCHED', 'AUDIO_REDUNDANT']);
const TURNS = [0, 90, 180, 270].map((degrees): Option => [degrees, `${degrees} °`]);

const SETTING = { access: 'rw', setting: true } as const;
const SWITCH = { type: 'boolean', ...SETTING } as const;
const DECIBELS = { type: 'number', ...SETTING, unit: 'dB' } as const;
const COLOUR = { type: 'string', ...SETTING, options: COLOURS } as const;
const ANGLES = { type: 'number', list: 'plain', access: 'rw', unit: '°', min: 0, max: 360 } as const;
const FIXED_TEXT = { type: 'string', access: 'r', polled: true } as const;
const METER = { type: 'number', access: 'r', meter: true } as const;

// prettier-ignore
export const CEILING_TABLE = {
  '/audio/mute':                                 { label: 'Muted', type: 'boolean', access: 'rw' },
  '/audio/room_in_use':                          { label: 'Speech heard', type: 'boolean', access: 'r' },
  '/m/beam/azimuth':                             { label: 'Direction of the talker', ...METER, unit: '°', min: 0, max: 359 },
  '/m/beam/elevation':                           { label: 'Elevation of the talker', ...METER, unit: '°', min: 0, max: 90 },
  '/m/in1/peak':                                 { label: 'Input level', ...METER, unit: 'dB', min: -90, max: 0 },
  '/m/ref1/rms':                                 { label: 'Reference level', ...METER, unit: 'dBFS', min: -120, max: 0 },
  '/audio/installation_type':                    { label: 'Mounting', type: 'string', ...SETTING, options: MOUNTS },
  '/audio/source_detection/threshold':           { label: 'Talker threshold', type: 'string', ...SETTING, options: ROOMS },
  '/audio/equalizer/preset':                     { label: 'Sound profile', type: 'string', ...SETTING, options: named(['off', 'custom'], ['OFF', 'CUSTOM']) },
  '/audio/equalizer/custom':                     { label: 'Equaliser bands', ...DECIBELS, list: 'plain', min: -8, max: 8, step: 0.5 },
  '/audio/noise_gate/active':                    { label: 'Noise gate', ...SWITCH },
  '/audio/noise_gate/threshold':                 { label: 'Noise gate threshold', ...DECIBELS, min: -90, max: -40 },
  '/audio/noise_gate/hold_time':                 { label: 'Noise gate hold time', type: 'number', ...SETTING, unit: 'ms', min: 50, max: 1000 },
  '/audio/voice_lift/active':                    { label: 'Voice lift', ...SWITCH },
  '/audio/voice_lift/emergency_mute_threshold':  { label: 'Feedback cut-off level', ...DECIBELS, min: -50, max: -3 },
  '/audio/voice_lift/emergency_mute_time':       { label: 'Feedback cut-off time', type: 'number', ...SETTING, unit: 's', min: 1, max: 30, step: 1 },
  '/audio/exclusion/active':                     { label: 'Excluded zones in force', ...SWITCH, list: 'plain' },
  '/audio/exclusion/zones':                      { label: 'Excluded zones', ...ANGLES, ...SETTING, list: 'nested', step: 5 },
  // These five are the older form of the two above, so a backup leaves them out.
  '/audio/exclusion_zone/active':                { label: 'Excluded zones in force, old form', type: 'boolean', access: 'rw' },
  '/audio/exclusion_zone/azimuth/1':             { label: 'Excluded sector, old form', ...ANGLES, polled: true },
  '/audio/exclusion_zone/azimuth/2':             { label: 'Excluded sector, old form', ...ANGLES, polled: true },
  '/audio/exclusion_zone/azimuth/3':             { label: 'Excluded sector, old form', ...ANGLES, polled: true },
  '/audio/exclusion_zone/elevation/1':           { label: 'Excluded elevation, old form', ...ANGLES, max: 75, polled: true },
  '/audio/priority/active':                      { label: 'Preferred zone in force', ...SWITCH, list: 'plain' },
  '/audio/priority/zones':                       { label: 'Preferred zone', ...ANGLES, ...SETTING },
  '/audio/priority/weights':                     { label: 'Weight of the preferred zone', type: 'number', list: 'plain', ...SETTING, min: 1, max: 4, step: 0.1 },
  '/audio/out1/label':                           MCR['/audio/out1/label'],
  '/audio/out1/desc':                            MCR['/audio/out1/desc'],
  '/audio/out1/attenuation':                     { label: 'Analogue output gain', ...DECIBELS, min: -18, max: 0 },
  '/audio/out2/label':                           { label: 'Dante output name', ...FIXED_TEXT },
  '/audio/out2/desc':                            { label: 'Dante output description', ...FIXED_TEXT },
  '/audio/out2/gain':                            { label: 'Dante output gain', ...DECIBELS, min: 0, max: 24 },
  '/audio/out2/identity/version':                MCR['/audio/out2/identity/version'],
  '/audio/out2/network/ether/interfaces':        MCR['/audio/out2/network/ether/interfaces'],
  '/audio/out2/network/ether/macs':              MCR['/audio/out2/network/ether/macs'],
  '/audio/out2/network/ether/interface_mapping': { ...MCR['/device/network/interface_mapping'], options: PORT_USES, polled: true },
  '/audio/out2/network/ipv4/interfaces':         { label: 'Dante IPv4 ports', type: 'number', list: 'plain', access: 'r' },
  '/audio/out2/network/ipv4/auto':               MCR['/audio/out2/network/ipv4/auto'],
  '/audio/out2/network/ipv4/ipaddr':             MCR['/audio/out2/network/ipv4/ipaddr'],
  '/audio/out2/network/ipv4/netmask':            MCR['/audio/out2/network/ipv4/netmask'],
  '/audio/out2/network/ipv4/gateway':            MCR['/audio/out2/network/ipv4/gateway'],
  '/audio/out2/network/ipv4/manual_ipaddr':      MCR['/audio/out2/network/ipv4/manual_ipaddr'],
  '/audio/out2/network/ipv4/manual_netmask':     MCR['/audio/out2/network/ipv4/manual_netmask'],
  '/audio/out2/network/ipv4/manual_gateway':     MCR['/audio/out2/network/ipv4/manual_gateway'],
  '/audio/ref1/label':                           { label: 'Reference name', ...FIXED_TEXT },
  '/audio/ref1/desc':                            { label: 'Reference description', ...FIXED_TEXT },
  '/audio/ref1/gain':                            { label: 'Reference gain', ...DECIBELS, min: -60, max: 10 },
  '/audio/ref1/farend_auto_adjust_enable':       { label: 'Automatic far-end threshold', ...SWITCH },
  '/beam/orientation/offset':                    { label: 'Rotation', type: 'number', ...SETTING, options: TURNS },
  '/beam/orientation/visual':                    { label: 'Show the zero direction', type: 'boolean', access: 'rw' },
  '/device/led/brightness':                      MCR['/device/led/brightness'],
  '/device/led/mic_on/color':                    { label: 'Ring colour while live', ...COLOUR },
  '/device/led/mic_mute/color':                  { label: 'Ring colour while muted', ...COLOUR },
  '/device/led/custom/color':                    { label: 'Own ring colour', ...COLOUR },
  '/device/led/custom/active':                   { label: 'Show the own ring colour', type: 'boolean', access: 'rw' },
  '/device/led/show_farend_activity':            { label: 'Ring shows the far end', ...SWITCH },
  '/device/button/state':                        { label: 'Button pressed', type: 'boolean', access: 'r' },
  '/device/button/label':                        { label: 'Button name', ...FIXED_TEXT },
  '/device/button/description':                  { label: 'Button description', ...FIXED_TEXT },
  '/device/position':                            MCR['/device/position'],
  '/device/system':                              { ...MCR['/device/system'], maxLength: 30 },
  '/device/identity/hw_revision':                { label: 'Hardware revision', ...FIXED_TEXT },
  '/device/time':                                MCR['/device/time'],
  '/device/timeprecision':                       MCR['/device/timeprecision'],
  '/device/date':                                MCR['/device/date'],
  '/device/restart':                             MCR['/device/restart'],
  '/device/restore':                             { ...RESTORE, options: DEFAULTS },
  '/device/update/enable':                       { label: 'Install firmware', type: 'boolean', access: 'rw', disruptive: true },
  '/device/update/progress':                     MCR['/device/update/progress'],
  '/device/update/error':                        { label: 'Outcome of the last update', type: 'string', access: 'r' },
  '/device/network/ipv4/manual_ipaddr':          MCR['/device/network/ipv4/manual_ipaddr'],
  '/device/network/ipv4/manual_netmask':         MCR['/device/network/ipv4/manual_netmask'],
  '/device/network/ipv4/manual_gateway':         MCR['/device/network/ipv4/manual_gateway'],
  ...LATER_DEVICE,

  [LOCATION]:                                    { ...LATER_DEVICE[LOCATION], maxLength: 100 },
  '/device/language':                            { label: 'Language', ...FIXED_TEXT },
  '/device/network/ipv4/gateway':                MCR['/device/network/ipv4/gateway'],
} as const satisfies Table;

export const CEILING: Family = {
  name: 'Ceiling microphone',
  table: CEILING_TABLE,
  signature: ['/audio/installation_type'],
  roles: { mute: [flag('/audio/mute')], level: [level('/m/in1/peak')] },
  controls: { identifyDevice: '/device/identification/visual', restart: '/device/restart' },
};
