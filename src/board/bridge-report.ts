// What a bridge node tells a board of the other buildings, beside their states.
import { invalid } from '../protocol/error';
import { formatCount, MAX_STATES } from '../protocol/limits';
import { quote } from '../protocol/text';
import { isTree, type Tree } from '../protocol/value';
import { type Link, LINKS } from './tile';

export const REPORT_TOPIC = 'buildings';
/** A report is repeated, and holds no longer than this. */
export const REPORT_LIFE_MS = 10_000;

/** `starting`: its states hold, and more are to come. `connecting`: it is too early to say whether they hold. */
const STATUSES = ['online', 'starting', 'connecting', 'offline'] as const;
export type BuildingStatus = (typeof STATUSES)[number];

export interface BridgeReport {
  /** The status topic of this building. */
  bridge: string;
  link: Link;
  buildings: { bridge: string; status: BuildingStatus }[];
  /** All states of those buildings, by topic. Only for a board that may have missed some. */
  states?: Tree;
}

export function readReport(payload: unknown): BridgeReport {
  const { bridge, link, buildings, states } = isTree(payload) ? payload : {};
  if (typeof bridge !== 'string' || !Array.isArray(buildings)) {
    throw invalid(`${quote(payload)} is not a report of buildings.`, 'Wire the second output of a bridge node here.');
  }
  return {
    bridge,
    link: LINKS.find((each) => each === link) ?? 'lost',
    buildings: buildings.filter(isTree).flatMap((building) => {
      const status = STATUSES.find((each) => each === building.status) ?? 'offline';
      return typeof building.bridge === 'string' ? { bridge: building.bridge, status } : [];
    }),
    states: isTree(states) ? states : undefined,
  };
}

export function tooManyStates(): Error {
  return invalid(
    `No more than ${formatCount(MAX_STATES)} states are taken from other buildings.`,
    'Split the campus over several boards and brokers.',
  );
}
