// How each entry of the draft stands with a device that takes a password, going by what the devices have said.
import { formatEndpoint, isSecureHost } from '../../src';
import type { ConfigEntry } from '../config';
import type { Place, Unit } from '../plan/types';
import type { BridgeSetup } from './bridges';
import type { Visit } from './heard';
import { isSameLogin } from './login';
import type { Access, AccessState } from './public/listing';
import type { Surveyed } from './survey';

const SILENT: AccessState = { kind: 'silent' };

export const UNLISTED: Access = { state: { kind: 'unlisted' }, entries: [] };

/** The units that a bridge with these entries would reach. One of SSCv2 may have answered to an entry that has changed since. */
export function unitsReachedBy(entries: readonly ConfigEntry[], surveyed: Surveyed): Map<string, Unit> {
  const admitting = new Set(entries.map((entry) => visitOf(entry, surveyed)?.serial));
  const isReached = ({ host, serial }: Unit): boolean => !isSecureHost(host) || admitting.has(serial);
  return new Map([...surveyed.answers.units].filter(([, unit]) => isReached(unit)));
}

/** Nothing for a place that has nothing to do with SSCv2. */
export function accessOf(place: Place, bridge: BridgeSetup, surveyed: Surveyed): Access | undefined {
  const { entry, unit, serial = '' } = place;
  if (!entry) {
    return !unit && surveyed.secureUnits.has(serial) ? UNLISTED : undefined;
  }
  // The card of the entry itself tells what is wrong at its host.
  if (place.standing === 'stand-in' && !unit) {
    return undefined;
  }
  const state = stateOf(place, entry, surveyed);
  if (state === SILENT && !isSecureHost(entry.host)) {
    return undefined;
  }
  const isOfThisDevice = (other: ConfigEntry): boolean =>
    other.key === entry.key && (other.serial ?? serial) === (entry.serial ?? serial);
  const items = bridge.settings.entries.filter((other) => !other.isFromInventory && isOfThisDevice(other));
  const entries = items.map((item) => ({ block: bridge.blockOfEntry.get(item) ?? 0, entry: item.index ?? 0 }));
  return { state, entries };
}

function stateOf({ unit, serial = '' }: Place, entry: ConfigEntry, surveyed: Surveyed): AccessState {
  if (unit) {
    return isSecureHost(entry.host) ? { kind: 'accepted' } : SILENT;
  }
  const state = stateAtHost(entry, surveyed);
  const elsewhere = surveyed.secureUnits.get(serial);
  if (state !== SILENT || !elsewhere || formatEndpoint(elsewhere) === entry.key) {
    return state;
  }
  return { kind: isSecureHost(entry.host) ? 'moved' : 'switched', host: formatEndpoint(elsewhere) };
}

function stateAtHost(entry: ConfigEntry, surveyed: Surveyed): AccessState {
  const visit = visitOf(entry, surveyed);
  if (visit || !isSecureHost(entry.host)) {
    return visit?.access ?? SILENT;
  }
  // What no password can change is known from any visit.
  const other = surveyed.visits.get(entry.key)?.find((each) => each.entry.serial === entry.serial);
  if (other && other.serial === undefined && !other.isLocked) {
    return other.access ?? SILENT;
  }
  return { kind: entry.password ? 'untested' : 'needs-password' };
}

/** The serial of the unit that has let it in may have been written into the entry since. */
function visitOf(entry: ConfigEntry, { visits }: Surveyed): Visit | undefined {
  const fits = (visit: Visit): boolean =>
    isSameLogin(visit.entry, entry) ||
    isSameLogin({ ...visit.entry, serial: visit.serial ?? visit.entry.serial }, entry);
  return visits.get(entry.key)?.find(fits);
}
