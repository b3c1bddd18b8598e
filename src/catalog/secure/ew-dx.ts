// An EW-DX receiver over SSCv2. It keeps its v1 addresses and words wherever SSCv2 has the value.
import { asText, isTree, type Value } from '../../protocol/value';
import { EW_DX, EW_DX_TABLE } from '../ew-dx';
import { type Family, flag } from '../roles';
import type { Alias } from '../spec';
import { isNoLink, warnings } from '../warnings';
import { type Aliases, respelt, reworded, withAliases } from './aliases';
import { DEVICE_WARNINGS, SECURE_DEVICE_ALIASES } from './common';
import { EW_DX_FIELDS } from './ew-dx-fields';

const SWITCH_USES = { Off: 'off', RfMute: 'rf_mute', AfMute: 'af_mute' };
const BUTTON_USES = { Off: 'off', AfMute: 'af_mute', PushToTalk: 'push_to_talk', PushToMute: 'push_to_mute' };
const SYNCED_BUTTON_USES = { Off: 'off', AfMute: 'af_mute', PTT: 'push_to_talk', PTM: 'push_to_mute' };
const LOW_CUTS = {
  Off: 'off',
  '30Hz': '30 Hz',
  '60Hz': '60 Hz',
  '80Hz': '80 Hz',
  '100Hz': '100 Hz',
  '120Hz': '120 Hz',
};
const CABLES = { Off: 'off', Type1: 'type1', Type2: 'type2', Type3: 'type3' };

const MATES = '/api/channel/#/mates';

/** A write takes no lower case. */
const CHANNEL_NAME: Alias = {
  of: ['/api/channel/#/name'],
  write: (name) => (typeof name === 'string' ? name.toUpperCase() : name),
};

/** A channel without a mate has no link, whether or not it warns of that. */
const CHANNEL_WARNINGS: Alias = {
  of: ['/api/channel/#/warnings', MATES],
  read: ([list = null, mates]) => {
    const hasNoMate = Array.isArray(mates) && mates.length === 0;
    return hasNoMate && Array.isArray(list) && !list.some(isNoLink) ? [...list, 'NoLink'] : list;
  },
};

/** This address has no channel, so it gets the mates of all. */
const ALL_MATES: Alias = {
  of: [MATES],
  read: (lists) => lists.flat().flatMap((mate) => (typeof mate === 'string' ? toV1Mate(mate) : [])),
};

const PRESET: Alias = {
  of: ['type', 'bank', 'channel'].map((name) => `/api/rf/channels/#/presets/${name}`),
  read: (parts) => (parts.includes(null) ? null : parts.map(asText).join(':').toLowerCase()),
  writtenAt: '/api/rf/channels/#/preset',
  write: (preset) => {
    const [, kind = '', bank, channel] = /^(factory|user):(\d+):(\d+)$/i.exec(asText(preset) ?? '') ?? [];
    const type = kind.toLowerCase() === 'user' ? 'User' : 'Factory';
    return kind ? { type, bank: Number(bank), channel: Number(channel) } : null;
  },
};

const FREQUENCY_RANGES: Alias = {
  of: ['/api/rf/ranges'],
  read: ([ranges]) => (Array.isArray(ranges) ? ranges.map(toV1Range) : null),
};

function toV1Mate(mate: string): string {
  return `mates/${mate.toLowerCase()}`;
}

/** The maker spells the step in two ways. */
function toV1Range(range: Value): string {
  const { start, stepSize, stepsize, end } = isTree(range) ? range : {};
  return [start, stepSize ?? stepsize, end].map(asText).join(':');
}

/** `MMD_815_1` is `MMD 815-1`. */
function toV1Capsule(capsule: string): string {
  return capsule === 'Unknown' || capsule === 'None' ? 'unknown' : capsule.replace('_', ' ').replace(/_/g, '-');
}

/** Without a battery, its figures are no reading. */
function ofBattery(name: string): Alias {
  return {
    of: [`/api/transmitters/#/battery/${name}`, '/api/transmitters/#/battery/type'],
    read: ([value = null, type]) => (type === 'NoBattery' ? null : value),
  };
}

// prettier-ignore
const ALIASES: Aliases<typeof EW_DX_TABLE> = {
  '/rx#/mute':                                 '/api/channel/#/mute',
  '/rx#/name':                                 CHANNEL_NAME,
  '/rx#/warnings':                             CHANNEL_WARNINGS,
  '/rx#/gain':                                 '/api/channel/#/gain',
  '/rx#/frequency':                            '/api/rf/channels/#/frequency',
  '/rx#/identification/visual':                '/api/channel/#/identify/enabled',
  '/rx#/mates':                                reworded(MATES, toV1Mate),
  '/rx#/audio':                                reworded('/api/channel/#/audio', (output) => `audio1/${output.toLowerCase()}`),
  '/rx#/restore':                              respelt('/api/channel/#/restore/mode', { AudioDefault: 'AUDIO_DEFAULTS' }),
  '/rx#/presets/active':                       PRESET,
  '/rx#/presets/user/0':                       '/api/rf/presets/user/channels/#/banks/0',
  '/rx#/sync_settings/trim':                   '/api/syncSettings/#/trim',
  '/rx#/sync_settings/mute_config':            respelt('/api/syncSettings/#/muteConfig', SWITCH_USES),
  '/rx#/sync_settings/mute_config_ts':         respelt('/api/syncSettings/#/muteConfigTs', SYNCED_BUTTON_USES),
  '/rx#/sync_settings/lowcut':                 respelt('/api/syncSettings/#/lowcut', LOW_CUTS),
  '/rx#/sync_settings/cable_emulation':        respelt('/api/syncSettings/#/cableEmulation', CABLES),
  '/rx#/sync_settings/lock':                   '/api/syncSettings/#/lock',
  '/rx#/sync_settings/led':                    '/api/syncSettings/#/led',
  '/rx#/sync_settings/trim_ignore':            '/api/syncSettings/#/ignore/trim',
  '/rx#/sync_settings/name_ignore':            '/api/syncSettings/#/ignore/name',
  '/rx#/sync_settings/mute_config_ignore':     '/api/syncSettings/#/ignore/muteConfig',
  '/rx#/sync_settings/lowcut_ignore':          '/api/syncSettings/#/ignore/lowcut',
  '/rx#/sync_settings/lock_ignore':            '/api/syncSettings/#/ignore/lock',
  '/rx#/sync_settings/led_ignore':             '/api/syncSettings/#/ignore/led',
  '/rx#/sync_settings/frequency_ignore':       '/api/syncSettings/#/ignore/frequency',
  '/rx#/sync_settings/cable_emulation_ignore': '/api/syncSettings/#/ignore/cableEmulation',
  '/audio1/out#/level':                        '/api/channel/#/outputLevel',
  '/m/rx#/rsqi':                               '/api/channel/#/signalQualityIndicator/value',
  '/m/rx#/rssi':                               '/api/channel/#/signalStrengthIndicator/value',
  '/m/rx#/af':                                 '/api/channel/#/level/value',
  '/m/rx#/divi':                               '/api/channel/#/diversityIndicator/value',
  '/mates/active':                             ALL_MATES,
  '/mates/tx#/battery/gauge':                  ofBattery('gauge'),
  '/mates/tx#/battery/lifetime':               ofBattery('lifetime'),
  '/mates/tx#/battery/type':                   respelt('/api/transmitters/#/battery/type', { PrimaryCell: 'Primary Cell' }),
  '/mates/tx#/mute':                           '/api/transmitters/#/mute',
  '/mates/tx#/warnings':                       '/api/transmitters/#/warnings',
  '/mates/tx#/name':                           '/api/transmitters/#/name',
  '/mates/tx#/type':                           reworded('/api/transmitters/#/type', (type) => type.replace(/^EW_DX_/, '').replace(/_/g, '-')),
  '/mates/tx#/version':                        '/api/transmitters/#/version',
  '/mates/tx#/capsule':                        reworded('/api/transmitters/#/capsule', toV1Capsule),
  '/mates/tx#/identification':                 '/api/transmitters/#/identification',
  '/mates/tx#/trim':                           '/api/transmitters/#/trim',
  '/mates/tx#/lowcut':                         respelt('/api/transmitters/#/lowcut', LOW_CUTS),
  '/mates/tx#/cable_emulation':                respelt('/api/transmitters/#/cableEmulation', CABLES),
  '/mates/tx#/mute_config':                    respelt('/api/transmitters/#/muteConfig', SWITCH_USES),
  '/mates/tx#/mute_config_ts':                 respelt('/api/transmitters/#/muteConfigTableStand', BUTTON_USES),
  '/mates/tx#/lock':                           '/api/transmitters/#/lock',
  '/mates/tx#/led':                            '/api/transmitters/#/led',
  '/device/encryption':                        '/api/rf/encryption/enabled',
  '/device/link_density_mode':                 respelt('/api/rf/transmission/mode', { Standard: false, LinkDensity: true }),
  '/device/frequency_code':                    '/api/rf/code',
  '/device/frequency_ranges':                  FREQUENCY_RANGES,
  '/device/preset_spacing':                    '/api/rf/transmission/presetSpacing',
  '/device/network/dante/identity/version':    '/api/firmware/update/state/danteVersion',
  ...SECURE_DEVICE_ALIASES,
};

export const SECURE_EW_DX: Family = {
  name: 'EW-DX receiver on Secure',
  legacy: EW_DX,
  table: withAliases(EW_DX_FIELDS, EW_DX_TABLE, ALIASES),
  signature: [],
  roles: {
    ...EW_DX.roles,
    // A transmitter's resource may be empty for a moment beside a link, which must not read as unmuted.
    ownMute: [{ ...flag('/mates/tx#/mute'), required: true }],
    deviceWarnings: [warnings(DEVICE_WARNINGS)],
  },
  controls: { identify: EW_DX.controls.identify, identifyDevice: EW_DX.controls.identifyDevice },
};
