// The morning check of states that have come from another building, whose devices cannot be asked. It does no I/O.
import { Catalog } from '../../catalog/catalog';
import { ALL_PRODUCTS } from '../../catalog/products';
import { groupBy } from '../../protocol/group';
import { fold } from '../../protocol/text';
import { CHECK_LIMITS, offlineState, type State } from '../state';
import type { Problem } from '../types';
import { type Finding, packFindings, warningFindings } from './findings';
import { type Judged, type Tally, tallyOf } from './tally';

const VALUES_MISSING: Finding = { problem: 'unknown', predicate: ': the device answers, but has not told all values.' };

/** What the states of one building say of each other, so that each cause is listed once. */
interface Neighbours {
  /** By `packOf`. */
  dockedMicrophones: Set<string>;
  bayWarnings: Map<string, string[]>;
  /** The serials of the devices whose microphones are known to have a battery. */
  withBatteries: Set<string | null>;
}

/** `states` are those of one building. */
export function tallyOfForeignStates(states: readonly State[]): Tally {
  const neighbours = neighboursIn(states);
  const answering = states.filter(({ online }) => online);
  const judged = answering.map((state): Judged => {
    const findings = findingsOf(state, neighbours);
    return { state, findings, isUncounted: findings.includes(VALUES_MISSING) };
  });
  const tally = tallyOf(judged);
  return { ...tally, problems: [...outagesIn(states), ...tally.problems] };
}

/** One for each device and room, however many of its states say so. */
function outagesIn(states: readonly State[]): Problem[] {
  const offline = states.filter(({ online }) => !online);
  const byDevice = groupBy(offline, ({ room, serial, device }) => `${fold(room ?? '')}\n${serial ?? device}`);
  return [...byDevice.values()].map((ofDevice) => {
    const first = ofDevice[0] as State;
    const state = ofDevice.find(({ kind }) => kind === 'device') ?? offlineState(first);
    return { problem: 'offline', text: `${first.device} does not answer.`, state };
  });
}

/** A state has no id of its pack. A microphone and the bay that holds it agree in these. */
function packOf(state: State): string {
  return state.kind === 'device' ? '' : JSON.stringify([state.name, state.battery, state.health, state.cycles]);
}

function neighboursIn(states: readonly State[]): Neighbours {
  const neighbours: Neighbours = { dockedMicrophones: new Set(), bayWarnings: new Map(), withBatteries: new Set() };
  for (const state of states) {
    if (state.kind === 'microphone' && state.docked) {
      neighbours.dockedMicrophones.add(packOf(state));
    } else if (state.kind === 'bay' && state.docked) {
      const ofOtherBays = neighbours.bayWarnings.get(packOf(state)) ?? [];
      neighbours.bayWarnings.set(packOf(state), [...ofOtherBays, ...(state.warnings ?? [])]);
    } else if (state.kind === 'device' && hasBatteries(state.model)) {
      neighbours.withBatteries.add(state.serial);
    }
  }
  return neighbours;
}

function hasBatteries(model: string | null): boolean {
  const product = Object.values(ALL_PRODUCTS).find((each) => each.model === model);
  return product !== undefined && Catalog.of(product).has('battery');
}

/** As in a venue's own check, a pack is listed under its microphone, and a bay's fault under the bay. */
function findingsOf(state: State, neighbours: Neighbours): Finding[] {
  if (state.kind === 'bay' && state.docked && neighbours.dockedMicrophones.has(packOf(state))) {
    return warningFindings(state, []);
  }
  const isDocked = state.kind === 'microphone' && state.docked;
  const ofItsBay = isDocked ? (neighbours.bayWarnings.get(packOf(state)) ?? []) : [];
  const findings = [...packFindings(state, {}, CHECK_LIMITS), ...warningFindings(state, ofItsBay)];
  if (lacksValues(state, neighbours)) {
    findings.push(VALUES_MISSING);
  }
  // Its own building may know more, or judge by other thresholds.
  const isUnexplained = findings.length === 0 && ofItsBay.length === 0 && state.attention.length > 0;
  if (isUnexplained) {
    const problem = state.attention.includes('battery') ? 'battery' : 'warning';
    findings.push({ problem, predicate: ` needs attention: ${state.attention.join(', ')}.` });
  }
  return findings;
}

function lacksValues(state: State, { withBatteries }: Neighbours): boolean {
  if (state.attention.includes('unknown')) {
    return true;
  }
  if (state.kind === 'device') {
    return false;
  }
  const isThere = state.kind === 'microphone' ? state.docked || state.linked : state.docked;
  return isThere === null || (isThere && state.battery === null && withBatteries.has(state.serial));
}
