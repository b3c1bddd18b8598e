import type { Catalog } from '../catalog/catalog';
import { invalid } from '../protocol/error';
import { quote } from '../protocol/text';

/** Worst first. */
export const ATTENTION = ['offline', 'battery', 'radio', 'warning', 'unknown'] as const;

/** `unknown`: the device answers, but has not given the link, the battery or the warnings. */
export type Attention = (typeof ATTENTION)[number];

export interface CommonState {
  serial: string | null;
  /** The user's name for the device, else its own. */
  device: string;
  /** The room that was given, else the device's own location. */
  room: string | null;
  online: boolean;
  /** What needs a person now; empty if nothing does. */
  attention: Attention[];
}

/** In every state, a field that is not known is `null`. */
export interface MicrophoneState extends CommonState {
  kind: 'microphone';
  channel: number;
  name: string | null;
  linked: boolean | null;
  muted: boolean | null;
  /** Linked and not muted. `null` while the receiver is offline, since its audio may still pass. */
  live: boolean | null;
  /** In a charger of the venue. */
  docked: boolean | null;
  battery: number | null;
  /** The last level, and its time in ISO form, while `battery` is `null` for want of a link. */
  lastBattery: number | null;
  lastSeen: string | null;
  minutesLeft: number | null;
  charging: boolean | null;
  lowBattery: boolean | null;
  /** The pack's condition in per cent, and its charge cycles. */
  health: number | null;
  cycles: number | null;
  rf: number | null;
  warnings: string[] | null;
}

export interface BayState extends CommonState {
  kind: 'bay';
  bay: number;
  /** The microphone in it. */
  name: string | null;
  docked: boolean | null;
  battery: number | null;
  charging: boolean | null;
  minutesToFull: number | null;
  health: number | null;
  cycles: number | null;
  warnings: string[] | null;
}

export interface DeviceState extends CommonState {
  kind: 'device';
  model: string | null;
  warnings: string[] | null;
}

export type State = MicrophoneState | BayState | DeviceState;

/** The state of a device that does not answer, and of which no more than this is known. */
export function offlineState({ serial, device, room }: Pick<State, 'serial' | 'device' | 'room'>): DeviceState {
  return { kind: 'device', serial, device, room, online: false, model: null, warnings: null, attention: ['offline'] };
}

/** Stands for the device itself among the numbers of its channels or bays. */
export const WHOLE_DEVICE = 0;

/** The number of the channel or bay, or `WHOLE_DEVICE`. */
export function positionOf(state: State): number {
  if (state.kind === 'microphone') {
    return state.channel;
  }
  return state.kind === 'bay' ? state.bay : WHOLE_DEVICE;
}

/** The kind of state that a model has for each of its channels or bays. */
export function stateKindOf({ positionKind }: Catalog): 'microphone' | 'bay' {
  return positionKind === 'bay' ? 'bay' : 'microphone';
}

/** Each listener gets a state of its own, since flows change their messages. */
export function copyState(state: State): State {
  return { ...state, warnings: state.warnings && [...state.warnings], attention: [...state.attention] };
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
  'live',
  'speaker',
  'battery-worn',
  'removed',
] as const;

export type EventName = (typeof EVENTS)[number];

export function parseEvent(input: unknown): EventName {
  const event = EVENTS.find((name) => name === input);
  if (!event) {
    throw invalid(`${quote(input)} is not an event.`, `Choose from ${EVENTS.join(', ')}.`);
  }
  return event;
}

const ON_REQUEST: EventName[] = ['state', 'speaking', 'silent', 'live', 'speaker', 'battery-worn', 'removed'];

/** What a watch without a choice hears. Flows depend on it, so it never grows. */
export const USUAL_EVENTS = EVENTS.filter((event) => !ON_REQUEST.includes(event));

export const ACTIONS = [
  'mute',
  'unmute',
  'toggle',
  'identify',
  'read',
  'power-off',
  'standby',
  'wake',
  'pause',
  'resume',
] as const;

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

/** Per cent, below which the check complains. */
export const CHECK_LIMITS = { minBattery: 80, minHealth: 70 };

/** A charger that stops from this level on has finished. */
export const NEARLY_FULL = 95;

export function isFull({ battery, charging }: Partial<Pick<BayState, 'battery' | 'charging'>>): boolean {
  return battery === 100 || (charging === false && (battery ?? 0) >= NEARLY_FULL);
}

/** A charger may go on saying that such a pack is charging. */
export function isDockedWithFault({ docked, attention }: { docked?: boolean | null; attention: Attention[] }): boolean {
  return docked === true && attention.includes('warning');
}

/** "Lectern (Hall)", "Hall, channel 2", "Foyer, bay 3" or "Hall". */
export function describeState(state: State): string {
  if (state.kind === 'device') {
    return state.device;
  }
  if (state.kind === 'bay') {
    return `${state.device}, bay ${state.bay}`;
  }
  if (state.name === state.device) {
    return state.device;
  }
  return state.name ? `${state.name} (${state.device})` : `${state.device}, channel ${state.channel}`;
}
