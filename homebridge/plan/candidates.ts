// A campus has hundreds of entries, and each plan looks for every place among them.
import { fold, groupBy } from '../../src';
import type { ConfigEntry } from '../config';
import type { PlaceRecord } from '../context';
import { withoutProtocol } from './filters';

/** What is known of the unit that an entry leads to. */
type UnitOf = (entry: ConfigEntry) => { serial: string | undefined; name: string | null | undefined };

/** Gives a function that finds the entries which have anything in common with a record, in the order of the config. */
export function indexEntries(entries: readonly ConfigEntry[], unitOf: UnitOf): (record: PlaceRecord) => ConfigEntry[] {
  const folded = (text: string | null | undefined): string | undefined => (text ? fold(text) : undefined);
  const byKey = groupBy(entries, ({ key }) => withoutProtocol(key));
  const byRoom = groupBy(entries, ({ room }) => folded(room));
  const byName = groupBy(entries, ({ name }) => folded(name));
  const byReplaced = groupBy(entries, ({ replaces }) => replaces);
  const bySerial = groupBy(entries, (entry) => unitOf(entry).serial);
  const byDeviceName = groupBy(entries, (entry) => folded(unitOf(entry).name));
  const ranks = new Map(entries.map((entry, rank) => [entry, rank]));

  // A name that several have tells nothing by itself.
  const ifOnlyOne = (group: ConfigEntry[] = []): ConfigEntry[] => (group.length === 1 ? group : []);
  return ({ serial, origin, deviceName }) => {
    const { key = '', room = '', name = '', serial: writtenSerial = '' } = origin ?? {};
    const groups = [
      byKey.get(withoutProtocol(key)),
      byRoom.get(fold(room)),
      byRoom.get(fold(origin?.previous?.room ?? '')),
      ifOnlyOne(byName.get(fold(origin?.previous?.name ?? ''))),
      byReplaced.get(serial),
      bySerial.get(serial),
      bySerial.get(writtenSerial),
      ifOnlyOne(byName.get(fold(name))),
      ifOnlyOne(byDeviceName.get(fold(deviceName ?? ''))),
    ];
    const candidates = new Set(groups.flatMap((group) => group ?? []));
    return [...candidates].sort((a, b) => (ranks.get(a) ?? 0) - (ranks.get(b) ?? 0));
  };
}
