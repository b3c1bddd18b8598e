// What the check says of one state. It does no I/O.
import { warningInWords } from '../../catalog/families';
import type { Role } from '../../catalog/roles';
import { isAboutReception, isFault, isLowBattery } from '../../catalog/warnings';
import type { Evidence } from '../attention/evidence';
import { type BayState, describeState, isDockedWithFault, type MicrophoneState, type State } from '../state';
import type { CheckOptions, Problem } from '../types';

export type CheckLimits = Required<CheckOptions>;

/** `predicate` goes on from the name of the microphone, bay or device. */
export interface Finding {
  problem: Problem['problem'];
  predicate: string;
}

const VALUES_IN_WORDS: Partial<Record<Role, string>> = {
  linked: 'whether it is on',
  docked: 'whether the bay is taken',
  battery: 'its battery level',
  health: "its pack's health",
  rf: 'its radio quality',
  transmitter: 'which transmitter is paired',
  warnings: 'its warnings',
};

// Made once, since making one takes longer than all else that is said of a microphone.
const DAY = new Intl.DateTimeFormat('en-GB', { day: 'numeric', month: 'short' });
const DAY_AND_YEAR = new Intl.DateTimeFormat('en-GB', { day: 'numeric', month: 'short', year: 'numeric' });
const HOUR = new Intl.DateTimeFormat('en-GB', { hour: '2-digit', minute: '2-digit' });

/** What a predicate goes on from. */
export function subjectOf(state: State): string {
  return state.kind === 'bay' && state.name ? `${describeState(state)} (${state.name})` : describeState(state);
}

export function packFindings(state: State, evidence: Pick<Evidence, 'last'>, limits: CheckLimits): Finding[] {
  if (state.kind === 'device') {
    return [];
  }
  if (state.kind === 'microphone' && state.linked === false && !state.docked) {
    return findingsWhileOff(state, evidence, limits);
  }
  return [...levelFindings(state, limits), ...wearFindings(state, limits)];
}

/** Those in `listedElsewhere` are left out. */
export function warningFindings(state: State, listedElsewhere: readonly string[]): Finding[] {
  const warnings = state.warnings?.filter((warning) => isFault(warning) && !listedElsewhere.includes(warning)) ?? [];
  const faults = warnings.map(warningInWords);
  if (state.kind === 'microphone' && state.attention.includes('radio') && !warnings.some(isAboutReception)) {
    faults.push(`poor radio link (${state.rf} %)`);
  }
  return faults.length > 0 ? [{ problem: 'warning', predicate: `: ${faults.join(', ')}.` }] : [];
}

export function unknownFindings(unread: readonly Role[]): Finding[] {
  const values = new Set(unread.map((value) => VALUES_IN_WORDS[value] ?? value));
  const predicate = `: the device answers, but has not told ${[...values].join(', ')}.`;
  return values.size > 0 ? [{ problem: 'unknown', predicate }] : [];
}

/** The predicate for a microphone that is off where nothing could tell more, if this is one. */
export function whyUnchecked(state: MicrophoneState, findings: readonly Finding[]): string | undefined {
  const isExplained = findings.some(({ problem }) => problem === 'battery' || problem === 'missing');
  if (state.linked || state.docked || isExplained) {
    return undefined;
  }
  return ` is off, and was not checked. ${lastSeenText(state) ?? 'No level is known.'}`;
}

function findingsWhileOff(
  state: MicrophoneState,
  { last }: Pick<Evidence, 'last'>,
  { minBattery }: CheckLimits,
): Finding[] {
  const lastSeen = lastSeenText(state);
  const withLastSeen = (text: string): string => (lastSeen ? `${text} ${lastSeen}` : text);
  const wasEnough = !last?.hasWarned && (state.lastBattery ?? 0) >= minBattery;
  if (state.attention.includes('battery') && !wasEnough) {
    const where = state.docked === false ? ', and is in no charger' : '';
    return [{ problem: 'battery', predicate: withLastSeen(` went off with a low battery${where}.`) }];
  }
  if (state.docked === false) {
    return [{ problem: 'missing', predicate: withLastSeen(' is neither switched on nor in a charger.') }];
  }
  return [];
}

function levelFindings(state: MicrophoneState | BayState, { minBattery }: CheckLimits): Finding[] {
  const { battery, warnings } = state;
  if (warnings?.some(isLowBattery)) {
    return [{ problem: 'battery', predicate: ` reports a low battery${battery === null ? '' : ` at ${battery} %`}.` }];
  }
  if (battery !== null && battery < minBattery) {
    return [{ problem: 'battery', predicate: ` is at ${battery} %${chargingText(state)}.` }];
  }
  return [];
}

function chargingText(state: MicrophoneState | BayState): string {
  const { docked, charging } = state;
  // The fault is a problem of its own.
  if (isDockedWithFault(state)) {
    return '';
  }
  if (charging) {
    return ' and charging';
  }
  return docked && charging === false ? ' and not charging' : '';
}

function wearFindings({ health, cycles }: MicrophoneState | BayState, { minHealth }: CheckLimits): Finding[] {
  if (health === null || health >= minHealth) {
    return [];
  }
  const afterCycles = cycles === null ? '' : ` after ${cycles} cycles`;
  return [{ problem: 'worn', predicate: ` has a worn pack: ${health} % health${afterCycles}.` }];
}

/** "Last seen at 55 % on 3 Mar at 17:42.", in this machine's time zone. */
function lastSeenText({ lastBattery, lastSeen }: MicrophoneState): string | undefined {
  if (lastSeen === null) {
    return undefined;
  }
  const time = new Date(lastSeen);
  const isThisYear = time.getFullYear() === new Date().getFullYear();
  const day = (isThisYear ? DAY : DAY_AND_YEAR).format(time);
  const hour = HOUR.format(time);
  return `Last seen${lastBattery === null ? '' : ` at ${lastBattery} %`} on ${day} at ${hour}.`;
}
