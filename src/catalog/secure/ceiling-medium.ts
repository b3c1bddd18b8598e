import { CEILING, CEILING_TABLE as TCC2 } from '../ceiling';
import { named } from '../receiver';
import type { Family } from '../roles';
import type { Alias, Spec, Table } from '../spec';
import { warnings } from '../warnings';
import { type Aliases, withAliases } from './aliases';
import { DEVICE_WARNINGS, SECURE_DEVICE, SECURE_DEVICE_ALIASES } from './common';

export const GLOBAL_MUTE = '/api/audio/outputs/global/mute/enabled';
const DIRECTION = '/api/audio/inputs/microphone/beam/direction';
const AUTOMATIC_REFERENCE = '/api/audio/inputs/dante/reference/farEndAutoAdjustEnabled';

const COLOURS = named(
  ['light green', 'green', 'blue', 'red', 'yellow', 'orange', 'cyan', 'pink'],
  ['LightGreen', 'Green', 'Blue', 'Red', 'Yellow', 'Orange', 'Cyan', 'Pink'],
);
const MOUNTS = named(
  ['flush with the ceiling', 'on the ceiling', 'suspended'],
  ['FlushMounted', 'SurfaceMounted', 'Suspended'],
);
const ROOMS = named(['quiet room', 'normal room', 'loud room'], ['QuietRoom', 'NormalRoom', 'LoudRoom']);
const SIGNALS = named(['signal for the call', 'signal for the room'], ['FarendOutput', 'LocalOutput']);
const STRENGTHS = named(['off', 'weak', 'medium', 'strong'], ['Off', 'Low', 'Medium', 'High']);

const SWITCH = { type: 'boolean', access: 'rw', setting: true } as const;
const NUMBER = { type: 'number', access: 'rw', setting: true } as const;
const CHOICE = { type: 'string', access: 'rw', setting: true } as const;
const DELAY = { ...NUMBER, unit: 'ms', min: 0, max: 100 } as const;
const GAIN = { ...NUMBER, unit: 'dB', min: 0, max: 24 } as const;
const RING = { options: COLOURS, depth: 2 } as const;
const FLAG = { type: 'boolean', access: 'r' } as const;
const FIXED = { type: 'number', access: 'r' } as const;

// prettier-ignore
export const CEILING_MEDIUM_FIELDS = {
  [GLOBAL_MUTE]:                                                    TCC2['/audio/mute'],
  '/api/audio/roomInUse/active':                                    TCC2['/audio/room_in_use'],
  '/api/audio/roomInUse/activityLevel/peak':                        { label: 'Activity in the room', ...FIXED, meter: true, unit: 'dB', min: 0, max: 90 },
  '/api/audio/roomInUse/config/triggerTime':                        { label: 'Time until speech is heard', ...FIXED, unit: 's', min: 1, max: 20 },
  '/api/audio/roomInUse/config/releaseTime':                        { label: 'Time until speech is over', ...FIXED, unit: 's', min: 5, max: 600 },
  '/api/audio/roomInUse/config/threshold':                          { label: 'Activity that counts as speech', ...FIXED, unit: 'dB', min: 0, max: 36 },
  '/api/audio/inputs/microphone/level/peak':                        TCC2['/m/in1/peak'],
  '/api/audio/inputs/microphone/beam/direction/azimuth':            { ...TCC2['/m/beam/azimuth'], max: 360 },
  '/api/audio/inputs/microphone/beam/direction/elevation':          TCC2['/m/beam/elevation'],
  '/api/audio/inputs/microphone/beam/direction/beamFreezeActive':   { label: 'Beam held for the far end', ...FLAG, meter: true },
  '/api/audio/inputs/microphone/beam/installationType':             { label: 'Mounting', ...CHOICE, options: MOUNTS },
  '/api/audio/inputs/microphone/beam/sourceDetectionThreshold':     { label: 'Talker threshold', ...CHOICE, options: ROOMS },
  '/api/audio/inputs/microphone/beam/offset':                       { label: 'Rotation', ...NUMBER, unit: '°', min: 0, max: 330, step: 30 },
  '/api/audio/inputs/microphone/beam/beamfreeze/autoHold/enabled':  { label: 'Speech releases the held beam', ...SWITCH },
  '/api/audio/inputs/microphone/beam/beamfreeze/autoHold/holdTime': { label: 'Shortest hold of the beam', ...NUMBER, unit: 'ms', min: 50, max: 500 },
  '/api/audio/inputs/microphone/denoiser/setting':                  { label: 'Noise removal', ...CHOICE, options: STRENGTHS },
  '/api/audio/inputs/microphone/inputLowcuts/enabled':              { label: 'Low cut', ...SWITCH },
  '/api/audio/inputs/microphone/singleCapsuleMode/enabled':         { label: 'Single capsule for calibration', type: 'boolean', access: 'rw', disruptive: true },
  '/api/audio/inputs/microphone/priorityZones/0/weight':            { label: 'Weight of the preferred zone', ...NUMBER, min: 1, max: 4, step: 0.1 },
  '/api/audio/inputs/reference/level/rms':                          TCC2['/m/ref1/rms'],
  '/api/audio/inputs/dante/reference/gain':                         { ...TCC2['/audio/ref1/gain'], automaticIf: AUTOMATIC_REFERENCE },
  [AUTOMATIC_REFERENCE]:                                            TCC2['/audio/ref1/farend_auto_adjust_enable'],
  '/api/audio/outputs/analog/gain':                                 TCC2['/audio/out1/attenuation'],
  '/api/audio/outputs/analog/switch':                               { label: 'Signal of the analogue output', ...CHOICE, options: SIGNALS },
  '/api/audio/outputs/dante/farEnd/gain':                           { label: 'Call output gain', ...GAIN },
  '/api/audio/outputs/dante/farEnd/noiseGateEnabled':               { label: 'Call output noise gate', ...SWITCH },
  '/api/audio/outputs/dante/farEnd/equalizerEnabled':               { label: 'Call output equaliser', ...SWITCH },
  '/api/audio/outputs/dante/farEnd/delay':                          { label: 'Call output delay', ...DELAY },
  '/api/audio/outputs/dante/local/gain':                            { label: 'Room output gain', ...GAIN },
  '/api/audio/outputs/dante/local/noiseGateEnabled':                { label: 'Room output noise gate', ...SWITCH },
  '/api/audio/outputs/dante/local/equalizerEnabled':                { label: 'Room output equaliser', ...SWITCH },
  '/api/audio/outputs/dante/local/voiceLiftEnabled':                TCC2['/audio/voice_lift/active'],
  '/api/audio/outputs/dante/local/delay':                           { label: 'Room output delay', ...DELAY },
  '/api/audio/voiceLift/emergencyMuteThreshold':                    TCC2['/audio/voice_lift/emergency_mute_threshold'],
  '/api/audio/voiceLift/emergencyMuteTime':                         TCC2['/audio/voice_lift/emergency_mute_time'],
  '/api/audio/equalizer/gains':                                     { ...TCC2['/audio/equalizer/custom'], step: 1 },
  '/api/audio/noiseGate/threshold':                                 TCC2['/audio/noise_gate/threshold'],
  '/api/audio/noiseGate/holdTime':                                  TCC2['/audio/noise_gate/hold_time'],
  '/api/device/leds/ring/brightness':                               TCC2['/device/led/brightness'],
  '/api/device/leds/ring/showFarendActivity':                       TCC2['/device/led/show_farend_activity'],
  '/api/device/leds/ring/micOn/color':                              { ...TCC2['/device/led/mic_on/color'], ...RING },
  '/api/device/leds/ring/micMute/color':                            { ...TCC2['/device/led/mic_mute/color'], ...RING },
  '/api/device/leds/ring/micCustom/color':                          { ...TCC2['/device/led/custom/color'], ...RING },
  '/api/device/leds/ring/micCustom/enabled':                        { ...TCC2['/device/led/custom/active'], depth: 2 },
  '/api/device/power/poe/daisychain/sufficientPower':               { label: 'Power for a next unit', ...FLAG },
  '/api/device/power/poe/daisychain/inUse':                         { label: 'Next unit powered', ...FLAG },
  ...SECURE_DEVICE,
} as const satisfies Table;

/** The fields of one zone. `name` begins their labels. */
function zone(resource: string, name: string): [string, Spec][] {
  const angle = { ...NUMBER, unit: '°', min: 0, step: 5, depth: 2 } as const;
  return [
    [`${resource}/enabled`, { label: `${name} in force`, ...SWITCH }],
    [`${resource}/azimuth/min`, { label: `${name} start`, ...angle, max: 360 }],
    [`${resource}/azimuth/max`, { label: `${name} end`, ...angle, max: 360 }],
    [`${resource}/elevation/min`, { label: `${name} lowest elevation`, ...angle, max: 90 }],
    [`${resource}/elevation/max`, { label: `${name} highest elevation`, ...angle, max: 90 }],
  ];
}

function fieldsWithZones(): Table {
  const fields: Record<string, Spec> = { ...CEILING_MEDIUM_FIELDS };
  const zones = [0, 1, 2, 3, 4].map((id) => zone(`/api/audio/inputs/microphone/exclusionZones/${id}`, 'Excluded zone'));
  for (const each of [...zones, zone('/api/audio/inputs/microphone/priorityZones/0', 'Preferred zone')]) {
    for (const [address, spec] of each) {
      fields[address] = spec;
    }
  }
  return fields;
}

/** While the far end speaks, the beam points straight down, at nobody. */
function ofTalker(angle: string): Alias {
  return {
    of: [`${DIRECTION}/${angle}`, `${DIRECTION}/beamFreezeActive`],
    read: ([degrees = null, isHeld]) => (isHeld === true ? null : degrees),
  };
}

/** What a flow uses of a Ceiling 2 from day to day. The settings of the two models differ. */
// prettier-ignore
const ALIASES: Aliases<typeof TCC2> = {
  '/audio/mute':        GLOBAL_MUTE,
  '/audio/room_in_use': '/api/audio/roomInUse/active',
  '/m/beam/azimuth':    ofTalker('azimuth'),
  '/m/beam/elevation':  ofTalker('elevation'),
  '/m/in1/peak':        '/api/audio/inputs/microphone/level/peak',
  '/m/ref1/rms':        '/api/audio/inputs/reference/level/rms',
  ...SECURE_DEVICE_ALIASES,
};

export const CEILING_MEDIUM: Family = {
  name: 'TeamConnect Ceiling Medium',
  table: withAliases(fieldsWithZones(), TCC2, ALIASES),
  signature: [GLOBAL_MUTE],
  roles: { ...CEILING.roles, deviceWarnings: [warnings(DEVICE_WARNINGS)] },
  controls: { identifyDevice: '/device/identification/visual' },
};
