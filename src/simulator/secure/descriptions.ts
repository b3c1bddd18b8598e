// What the catalogue does not say of the simulated SSCv2 families.
import type { Value } from '../../protocol/value';
import { isLow, minutesLeft, type Truth } from '../descriptions';
import type { SecureModel } from './options';

export const MICROPHONE = '/api/audio/inputs/microphone';

export interface SecureDescription {
  /** Where the first option, the minimum or an empty text would make an odd device. */
  values: Record<string, Value>;
  /** Likewise for one channel, which stands as `#` in the addresses. */
  channelValues?: (channel: number) => Record<string, Value>;
  /** Where a transmitter's facts show. `null` is a field that this transmitter lacks. */
  channel?: (truth: Truth, channel: number) => Record<string, Value>;
  /** Resources that list the numbered ones below them, with the name under which an element holds one, if any. */
  lists: Record<string, { wrappedIn?: string }>;
  olderSchema?: { version: string; lacks: string[] };
}

const EVERY_DEVICE = {
  '/api/device/identity': { vendor: 'Simulated device', hardwareRevision: '1' },
  '/api/device/state/warnings': [],
  '/api/firmware/update/state': { state: 'Idle', lastStatus: 'None' },
};

const FACTORY_PRESETS = Array.from({ length: 32 }, (_, i) => 470_200 + i * 600);

const TRANSMITTER_TYPES: Record<Truth['type'], string> = {
  handheld: 'EW_DX_SKM_S',
  bodypack: 'EW_DX_SK',
  'table stand': 'EW_DX_TS_3_PIN',
  boundary: 'EW_DX_TS_5_PIN',
};

export const AUDIO_DEFAULTS = { gain: 21, outputLevel: 6 };

function ewDxTransmitter(truth: Truth, channel: number): Record<string, Value> {
  const isOnTable = truth.type === 'table stand' || truth.type === 'boundary';
  return {
    '/api/channel/#/mates': truth.linked ? [`TX${channel}`] : [],
    '/api/channel/#/warnings': truth.linked ? [] : ['NoLink'],
    '/api/transmitters/#/battery/gauge': truth.battery,
    '/api/transmitters/#/battery/lifetime': truth.disposable ? null : minutesLeft(truth),
    '/api/transmitters/#/battery/type': truth.disposable ? 'PrimaryCell' : 'Battery',
    // Under this spelling, each change of the battery writes it again.
    '/mates/tx#/warnings': isLow(truth) ? ['LowBattery'] : [],
    '/api/transmitters/#/type': TRANSMITTER_TYPES[truth.type],
    '/api/transmitters/#/capsule': truth.type === 'handheld' ? 'MMD_835' : 'Unknown',
    '/api/transmitters/#/muteConfig': isOnTable ? null : 'AfMute',
    '/api/transmitters/#/muteConfigTableStand': isOnTable ? 'AfMute' : null,
  };
}

const EW_DX: SecureDescription = {
  values: {
    ...EVERY_DEVICE,
    '/api/ssc/version': { protocol: '2.4', schema: '1.7' },
    '/api/firmware/update/state/deviceVersion': '4.0.0',
    '/api/rf': { code: 'Q1-9', ranges: [{ start: 470_200, end: 550_000, stepSize: 25 }] },
    '/api/rf/transmission/presetSpacing': 600,
    '/api/rf/presets/factory/banks/0': FACTORY_PRESETS,
  },
  channelValues: (channel) => ({
    '/api/channel/#': { name: `RX${channel}`, audio: [`Out${channel}`], ...AUDIO_DEFAULTS },
    '/api/channel/#/signalStrengthIndicator/value': -60.5,
    '/api/channel/#/diversityIndicator/value': 1,
    '/api/transmitters/#': { name: `RX${channel}`, version: '3.0.2', led: true },
    '/api/syncSettings/#': { muteConfig: 'AfMute', muteConfigTs: 'AfMute', led: true },
    '/api/rf/channels/#': { frequency: FACTORY_PRESETS[channel - 1] ?? null, presets: { channel: channel - 1 } },
    '/api/rf/presets/user/channels/#/banks/0': FACTORY_PRESETS.slice(0, 2),
  }),
  channel: ewDxTransmitter,
  lists: { '/api/transmitters': { wrappedIn: 'transmitter' } },
};

const ZONE = { azimuth: { min: 20, max: 70 }, elevation: { min: 10, max: 50 } };

const CEILING_MEDIUM: SecureDescription = {
  values: {
    ...EVERY_DEVICE,
    '/api/ssc/version': { protocol: '2.3', schema: '1.9' },
    '/api/firmware/update/state/deviceVersion': '1.9.2',
    '/api/audio/roomInUse/config': { triggerTime: 15, releaseTime: 300, threshold: 10 },
    '/api/audio/inputs/dante/reference/farEndAutoAdjustEnabled': true,
    '/api/audio/outputs/dante/farEnd/gain': 12,
    '/api/audio/outputs/dante/local/gain': 12,
    '/api/audio/voiceLift': { emergencyMuteThreshold: -20, emergencyMuteTime: 3 },
    '/api/audio/equalizer/gains': [0, 0, 0, 0, 0, 0, 0],
    '/api/audio/noiseGate': { threshold: -80, holdTime: 350 },
    '/api/device/leds/ring': { brightness: 5, micOn: { color: 'Green' }, micMute: { color: 'Red' } },
    '/api/device/power/poe/daisychain/sufficientPower': true,
    [`${MICROPHONE}/beam/sourceDetectionThreshold`]: 'NormalRoom',
    [`${MICROPHONE}/beam/beamfreeze/autoHold`]: { enabled: true, holdTime: 100 },
    [`${MICROPHONE}/inputLowcuts/enabled`]: true,
    [`${MICROPHONE}/exclusionZones`]: { 0: ZONE, 1: ZONE, 2: ZONE, 3: ZONE, 4: ZONE },
    [`${MICROPHONE}/priorityZones/0`]: { ...ZONE, weight: 1.5 },
  },
  lists: { [`${MICROPHONE}/exclusionZones`]: {}, [`${MICROPHONE}/priorityZones`]: {} },
  olderSchema: {
    version: '1.6',
    lacks: ['denoiser', 'inputLowcuts', 'singleCapsuleMode', 'beam/beamfreeze/autoHold'].map(
      (name) => `${MICROPHONE}/${name}`,
    ),
  },
};

export function secureDescriptionOf(model: SecureModel): SecureDescription {
  return model === 'TCCM' ? CEILING_MEDIUM : EW_DX;
}
