import { EW_DX_TABLE as V1 } from '../ew-dx';
import { named } from '../receiver';
import type { Option, Spec, Table } from '../spec';
import { SECURE_DEVICE } from './common';

/** The meanings of a v1 address, under the words of SSCv2 in the same order. */
function optionsOf({ options = [] }: Spec, words: readonly string[]): Option[] {
  const meanings = options.map(([, meaning]) => meaning);
  return named(meanings, words);
}

const SWITCH_USES = optionsOf(V1['/mates/tx#/mute_config'], ['Off', 'RfMute', 'AfMute']);
const BUTTON_USES = optionsOf(V1['/mates/tx#/mute_config_ts'], ['Off', 'AfMute', 'PushToTalk', 'PushToMute']);
const SYNCED_BUTTON_USES = optionsOf(V1['/mates/tx#/mute_config_ts'], ['Off', 'AfMute', 'PTT', 'PTM']);
const LOW_CUTS = optionsOf(V1['/mates/tx#/lowcut'], ['Off', '30Hz', '60Hz', '80Hz', '100Hz', '120Hz']);
const CABLES = optionsOf(V1['/mates/tx#/cable_emulation'], ['Off', 'Type1', 'Type2', 'Type3']);
const RESETS = optionsOf(V1['/rx#/restore'], ['AudioDefault']);
const BATTERIES = named(
  ['rechargeable pack', 'disposable cells', 'no battery'],
  ['Battery', 'PrimaryCell', 'NoBattery'],
);
const SPACINGS = named(['standard spacing', 'dense spacing'], ['Standard', 'LinkDensity']);
const PRESET_KINDS = named(['built-in preset', 'own preset', 'no preset'], ['Factory', 'User', 'None']);

const NUMBER = { type: 'number', access: 'r' } as const;
const RETUNES = { access: 'w', disruptive: true } as const;

/** Each address is a resource and one of its fields. `#` counts from 0. */
// prettier-ignore
export const EW_DX_FIELDS = {
  '/api/channel/#/mute':                          V1['/rx#/mute'],
  '/api/channel/#/name':                          { ...V1['/rx#/name'], characters: 'A to Z, digits, space and # * + , ; - / < = | >' },
  '/api/channel/#/gain':                          V1['/rx#/gain'],
  '/api/channel/#/outputLevel':                   V1['/audio1/out#/level'],
  '/api/channel/#/mates':                         V1['/rx#/mates'],
  '/api/channel/#/audio':                         V1['/rx#/audio'],
  '/api/channel/#/eventCounter':                  { label: 'Counter of channel ordering', ...NUMBER },
  '/api/channel/#/warnings':                      { ...V1['/rx#/warnings'], depth: 0 },
  '/api/channel/#/identify/enabled':              V1['/rx#/identification/visual'],
  '/api/channel/#/restore/mode':                  { ...V1['/rx#/restore'], options: RESETS },
  '/api/channel/#/channelSorting/sorted':         { label: 'Confirm channel ordering', type: 'boolean', access: 'w' },
  '/api/channel/#/level/value':                   V1['/m/rx#/af'],
  '/api/channel/#/signalQualityIndicator/value':  V1['/m/rx#/rsqi'],
  '/api/channel/#/signalStrengthIndicator/value': V1['/m/rx#/rssi'],
  '/api/channel/#/diversityIndicator/value':      V1['/m/rx#/divi'],
  '/api/transmitters/#/battery/gauge':            V1['/mates/tx#/battery/gauge'],
  '/api/transmitters/#/battery/lifetime':         V1['/mates/tx#/battery/lifetime'],
  '/api/transmitters/#/battery/type':             { ...V1['/mates/tx#/battery/type'], options: BATTERIES },
  '/api/transmitters/#/warnings':                 { ...V1['/mates/tx#/warnings'], depth: 0 },
  '/api/transmitters/#/mute':                     V1['/mates/tx#/mute'],
  '/api/transmitters/#/name':                     V1['/mates/tx#/name'],
  '/api/transmitters/#/type':                     V1['/mates/tx#/type'],
  '/api/transmitters/#/version':                  V1['/mates/tx#/version'],
  '/api/transmitters/#/capsule':                  { ...V1['/mates/tx#/capsule'], options: undefined },
  '/api/transmitters/#/identification':           V1['/mates/tx#/identification'],
  '/api/transmitters/#/trim':                     V1['/mates/tx#/trim'],
  '/api/transmitters/#/lowcut':                   { ...V1['/mates/tx#/lowcut'], options: LOW_CUTS },
  '/api/transmitters/#/cableEmulation':           { ...V1['/mates/tx#/cable_emulation'], options: CABLES },
  '/api/transmitters/#/muteConfig':               { ...V1['/mates/tx#/mute_config'], options: SWITCH_USES },
  '/api/transmitters/#/muteConfigTableStand':     { ...V1['/mates/tx#/mute_config_ts'], options: BUTTON_USES },
  '/api/transmitters/#/lock':                     V1['/mates/tx#/lock'],
  '/api/transmitters/#/led':                      V1['/mates/tx#/led'],
  '/api/syncSettings/#/trim':                     V1['/rx#/sync_settings/trim'],
  '/api/syncSettings/#/muteConfig':               { ...V1['/rx#/sync_settings/mute_config'], options: SWITCH_USES },
  '/api/syncSettings/#/muteConfigTs':             { ...V1['/rx#/sync_settings/mute_config_ts'], options: SYNCED_BUTTON_USES },
  '/api/syncSettings/#/lowcut':                   { ...V1['/rx#/sync_settings/lowcut'], options: LOW_CUTS },
  '/api/syncSettings/#/cableEmulation':           { ...V1['/rx#/sync_settings/cable_emulation'], options: CABLES },
  '/api/syncSettings/#/lock':                     V1['/rx#/sync_settings/lock'],
  '/api/syncSettings/#/led':                      V1['/rx#/sync_settings/led'],
  '/api/syncSettings/#/ignore/trim':              V1['/rx#/sync_settings/trim_ignore'],
  '/api/syncSettings/#/ignore/name':              V1['/rx#/sync_settings/name_ignore'],
  '/api/syncSettings/#/ignore/muteConfig':        V1['/rx#/sync_settings/mute_config_ignore'],
  '/api/syncSettings/#/ignore/lowcut':            V1['/rx#/sync_settings/lowcut_ignore'],
  '/api/syncSettings/#/ignore/lock':              V1['/rx#/sync_settings/lock_ignore'],
  '/api/syncSettings/#/ignore/led':               V1['/rx#/sync_settings/led_ignore'],
  '/api/syncSettings/#/ignore/frequency':         V1['/rx#/sync_settings/frequency_ignore'],
  '/api/syncSettings/#/ignore/cableEmulation':    V1['/rx#/sync_settings/cable_emulation_ignore'],
  '/api/rf/channels/#/frequency':                 { ...V1['/rx#/frequency'], writtenAt: '/api/rf/channels/#/frequency' },
  '/api/rf/channels/#/presets/type':              { label: 'Kind of preset', type: 'string', access: 'r', options: PRESET_KINDS, depth: 2 },
  '/api/rf/channels/#/presets/bank':              { label: 'Bank of the preset', ...NUMBER, depth: 2 },
  '/api/rf/channels/#/presets/channel':           { label: 'Number of the preset', ...NUMBER, depth: 2 },
  '/api/rf/channels/#/preset/type':               { label: 'Kind of preset', type: 'string', ...RETUNES, options: PRESET_KINDS.slice(0, 2) },
  '/api/rf/channels/#/preset/bank':               { label: 'Bank of the preset', type: 'number', ...RETUNES, min: 0, max: 0 },
  '/api/rf/channels/#/preset/channel':            { label: 'Number of the preset', type: 'number', ...RETUNES },
  '/api/rf/presets/user/channels/#/banks':        { label: 'Banks of own presets', ...NUMBER, list: 'plain', depth: 0 },
  '/api/rf/presets/user/channels/#/banks/0':      { ...V1['/rx#/presets/user/0'], depth: 0 },
  '/api/rf/presets/factory/banks/0':              { label: 'Built-in frequency presets', ...NUMBER, list: 'plain', unit: 'kHz', depth: 0 },
  '/api/rf/code':                                 V1['/device/frequency_code'],
  '/api/rf/encryption/enabled':                   V1['/device/encryption'],
  '/api/rf/transmission/mode':                    { label: 'Channel spacing', type: 'string', access: 'rw', options: SPACINGS, disruptive: true },
  '/api/rf/transmission/presetSpacing':           V1['/device/preset_spacing'],
  '/api/ssc/legacyMode/enabled':                  { label: 'Legacy access', type: 'boolean', access: 'r' },
  ...SECURE_DEVICE,
} as const satisfies Table;
