// The site at which the files in test/fixtures/release-2 were written.
import { readFileSync } from 'node:fs';

export const RELEASE_2 = 'test/fixtures/release-2';

export const UNITS = {
  chapel: { model: 'SLDW', port: 4591, serial: '1050000100', name: 'Rack' },
  hall: { model: 'SLDW4CH', port: 4592, serial: '1050000200', name: 'Hall', values: { '/rx1/name': 'Lectern' } },
  foyer: { model: 'CHG2N', port: 4593, serial: '1050000300', name: 'Foyer' },
  studio: { model: 'EWDX2CH', port: 4594, serial: '1050000400', name: 'Studio' },
  ceiling: {
    model: 'SLCM2',
    port: 4595,
    serial: '1050000500',
    name: 'Ceiling',
    values: { '/device/location': 'Hall B' },
  },
};

/** Starts each unit with `start`, of clock.ts or real.ts. */
export async function startSite(start, more?) {
  const sims = {};
  for (const [name, unit] of Object.entries(UNITS)) sims[name] = await start(unit.model, { ...unit, ...more });
  return sims;
}

/** A file as it was written, but for the ports, which are those of `sims`. */
export function movedTo(sims, file) {
  const ports = new Map(Object.entries(UNITS).map(([name, { port }]) => [port, sims[name].port]));
  return readFileSync(`${RELEASE_2}/${file}`, 'utf8').replace(/(?<=[:,] ?)459\d\b/g, (port) => ports.get(Number(port)));
}
