import type { Status } from '../../connection/info';
import type { EntryOrigin } from './entry';

interface Contender {
  status: Status;
  origin: EntryOrigin;
  entry: { room?: string };
  share?: object;
}

/** One entry for the whole unit or, where its entries divide it, one for each share. */
export function choosePrimaries<C extends Contender>(contenders: readonly C[], present: readonly C[]): C[] {
  const best = choosePrimary(contenders, present[0]);
  if (!best?.share) {
    return best ? [best] : [];
  }
  const shares = new Set(contenders.flatMap(({ share }) => share ?? []));
  return [...shares].flatMap((share) => {
    const holders = contenders.filter((contender) => contender.share === share);
    const holder = holders.find((contender) => present.includes(contender));
    return choosePrimary(holders, holder) ?? [];
  });
}

/** Of the entries that lead to one unit, the one that stands for it. The present one stays while no other is better. */
export function choosePrimary<C extends Contender>(contenders: readonly C[], present: C | undefined): C | undefined {
  const preferences: ((contender: C) => boolean)[] = [
    ({ status }) => status === 'online',
    ({ origin }) => origin === 'listed',
    ({ origin }) => origin === 'kept',
    ({ entry }) => entry.room !== undefined,
    (contender) => contender === present,
  ];
  let best = contenders;
  for (const isPreferred of preferences) {
    const preferred = best.filter(isPreferred);
    if (preferred.length > 0) {
      best = preferred;
    }
  }
  return best[0];
}
