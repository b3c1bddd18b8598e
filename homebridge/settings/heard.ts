// What the devices in a survey's venue have said, as plain data that outlasts the venue.
import {
  type AccessProblem,
  type Endpoint,
  endpointOf,
  type EntryStatus,
  formatEndpoint,
  groupBy,
  type HostVenue,
  isSecureHost,
  type State,
} from '../../src';
import { answersOf, isSupported } from '../answers';
import type { ConfigEntry } from '../config';
import type { Answers } from '../plan/types';
import type { Login } from './login';

/** How a device has received an entry. */
export interface Visit {
  /** Without its password, if that was not to be sent. */
  entry: ConfigEntry;
  /** That of the unit which has let it in. */
  serial: string | undefined;
  /** A unit has answered, and has not let it in. */
  isLocked: boolean;
  access: AccessProblem | undefined;
  /** Nothing if its password was not to be sent. */
  login: Login | undefined;
}

/** One of SSCv2 that answers, if only to ask for a password. */
export interface SecureUnit extends Endpoint {
  serial: string;
  model: string | null;
}

export type Asked = Pick<Visit, 'entry' | 'login'>;

export interface Heard {
  /** For all bridges together. */
  answers: Answers;
  states: State[];
  /** Why an entry gets no answer of use, by its key. */
  problemsByKey: Map<string, string>;
  /** By the key of their entry, the latest first. */
  visits: Map<string, Visit[]>;
  /** By serial. */
  secureUnits: Map<string, SecureUnit>;
}

/** `asked` are the listed entries, by their id. */
export async function readAll(venue: HostVenue, asked: ReadonlyMap<string, Asked>): Promise<Heard> {
  await venue.identifyAll({ withRoom: true });
  // It rejects if there is nothing to read.
  const surveyed = await venue.survey().catch(() => undefined);
  const statuses = venue.entries();
  const problemsByKey = new Map<string, string>();
  for (const status of statuses.toReversed()) {
    const isOfNoUse = status.status === 'online' && !isSupported(status);
    const unsupported = isOfNoUse
      ? 'It is no receiver, charger or ceiling microphone that this plugin knows.'
      : undefined;
    const problem = unsupported ?? surveyed?.errorsById.get(status.id)?.message;
    if (problem !== undefined) {
      problemsByKey.set(formatEndpoint(status.entry), problem);
    }
  }
  const always = (): boolean => true;
  const answers = answersOf(statuses, { hasSearched: true, wasFound: always, isRead: always, hasHadItsTime: always });
  const visits = statuses.flatMap((status) => toVisit(status, asked.get(status.id)) ?? []);
  return {
    answers,
    states: surveyed?.states ?? [],
    problemsByKey,
    visits: groupBy(visits, ({ entry }) => entry.key),
    secureUnits: new Map(statuses.flatMap((status) => toSecureUnit(status) ?? []).map((unit) => [unit.serial, unit])),
  };
}

function toVisit({ status, serial, lockedUnit, access }: EntryStatus, asked: Asked | undefined): Visit | undefined {
  const isLocked = lockedUnit !== undefined;
  // A password that was refused before is held back, so the device only asks for one.
  const earlierRefusal = access?.kind === 'needs-password' ? asked?.login?.refusal : undefined;
  const problem = earlierRefusal ? { kind: earlierRefusal } : access;
  return asked && { ...asked, serial: status === 'online' ? serial : undefined, isLocked, access: problem };
}

function toSecureUnit({ entry, status, info, lockedUnit }: EntryStatus): SecureUnit | undefined {
  const unit = status === 'online' ? info : lockedUnit;
  if (!isSecureHost(entry.host) || !unit?.serial) {
    return undefined;
  }
  return { ...endpointOf(entry), serial: unit.serial, model: unit.model };
}

/** `news` are of the one device at `key`. */
export function withNews(earlier: Heard, key: string, news: Heard): Heard {
  const { units, addresses } = news.answers;
  const visits = [...(news.visits.get(key) ?? []), ...(earlier.visits.get(key) ?? [])];
  const otherProblems = [...earlier.problemsByKey].filter(([other]) => other !== key);
  return {
    answers: {
      ...earlier.answers,
      units: new Map([...earlier.answers.units, ...units]),
      addresses: new Map([...earlier.answers.addresses, ...addresses]),
    },
    states: [...earlier.states.filter(({ serial }) => !units.has(serial ?? '')), ...news.states],
    problemsByKey: new Map([...otherProblems, ...news.problemsByKey]),
    visits: new Map([...earlier.visits, [key, visits]]),
    secureUnits: new Map([...earlier.secureUnits, ...news.secureUnits]),
  };
}
