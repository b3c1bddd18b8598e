interface Common {
  serial: string | null;
  /** The user's name for the device, else its own. */
  device: string;
  online: boolean;
}

/** In every state, a member that is not known is `null`. */
export interface MicrophoneState extends Common {
  kind: 'microphone';
  channel: number;
  name: string | null;
  linked: boolean | null;
  muted: boolean | null;
  battery: number | null;
  minutesLeft: number | null;
  charging: boolean | null;
  lowBattery: boolean | null;
  rf: number | null;
  warnings: string[] | null;
}

export interface BayState extends Common {
  kind: 'bay';
  bay: number;
  docked: boolean | null;
  battery: number | null;
  charging: boolean | null;
  minutesToFull: number | null;
}

export interface DeviceState extends Common {
  kind: 'device';
  model: string | null;
  warnings: string[] | null;
}

export type State = MicrophoneState | BayState | DeviceState;

/** The number of the channel or bay; 0 for the device itself. */
export function positionOf(state: State): number {
  return state.kind === 'microphone' ? state.channel : state.kind === 'bay' ? state.bay : 0;
}

/** Each listener gets a state of its own, since flows change their messages. */
export function copyState(state: State): State {
  return state.kind === 'bay' ? { ...state } : { ...state, warnings: state.warnings && [...state.warnings] };
}

export const EVENTS = [
  'muted',
  'unmuted',
  'linked',
  'unlinked',
  'battery-low',
  'battery-ok',
  'rf-poor',
  'rf-ok',
  'speaking',
  'silent',
  'docked',
  'undocked',
  'offline',
  'online',
  'runtime-low',
  'charged',
  'warning',
  'state',
] as const;

export type EventName = (typeof EVENTS)[number];

/** All but the chatty ones. */
export const USUAL_EVENTS = EVENTS.filter((event) => event !== 'state' && event !== 'speaking' && event !== 'silent');

export const ACTIONS = ['mute', 'unmute', 'toggle', 'identify', 'read', 'power-off', 'standby', 'wake'] as const;

export type Action = (typeof ACTIONS)[number];

export function isDisruptiveAction(action: string): boolean {
  return action === 'power-off' || action === 'standby';
}

export const THRESHOLDS = {
  /** Per cent, at or below. */
  lowBattery: 20,
  /** Minutes, at or below. */
  lowRuntime: 30,
  /** Per cent, below. */
  poorRf: 40,
  /** Decibels, above. */
  speakingLevel: -40,
};

export type Thresholds = typeof THRESHOLDS;

export const THRESHOLD_RANGES: Record<keyof Thresholds, [min: number, max: number]> = {
  lowBattery: [0, 100],
  lowRuntime: [0, 1440],
  poorRf: [0, 100],
  speakingLevel: [-60, 0],
};
