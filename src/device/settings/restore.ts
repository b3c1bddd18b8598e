import { type AddressSpec, type Catalog, templateOf } from '../../catalog/catalog';
import { familyOf, productOf, UNKNOWN_FAMILY } from '../../catalog/products';
import { toWire } from '../../catalog/spelling';
import type { Identity } from '../../connection/identity';
import { meansBusy, meansNoSuchAddress } from '../../protocol/codes';
import { invalid, type SscError, withContext } from '../../protocol/error';
import { confirms, type Value } from '../../protocol/value';
import type { SscDevice } from '../device';
import type { CompareOptions, RestoreOptions } from '../types';
import { type Backup, type Difference, readBackup, type Restored } from './backup-file';

/** As many as one request holds, so that each has a whole deadline on a slow link. */
const AT_A_TIME = 4;
const TRIES = 3;
const TRANSMITTER_OFF = 'its transmitter is off, or has no such setting';

type Found = { value: Value; reason?: undefined } | { value: null; reason: string };

/** Whether a device has settings at all, or those of a backup. In a group, the others are passed over. */
export function hasSettingsOf({ catalog }: { catalog: Catalog | undefined }, backup?: Backup): boolean {
  return (
    !catalog ||
    (backup ? catalog.family === (familyOf(backup.product) ?? catalog.family) : catalog.family !== UNKNOWN_FAMILY)
  );
}

/** Every call names the unit that answered first, so that nothing of another gets into a backup. */
async function begin(device: SscDevice): Promise<{ identity: Identity; serial?: string }> {
  const identity = await device.identify();
  if (identity.catalog.family === UNKNOWN_FAMILY) {
    throw device.explain(
      invalid(
        `The settings of a ${identity.info.model ?? 'device like this'} are not known.`,
        'Use get and set for it.',
      ),
    );
  }
  return { identity, serial: identity.info.serial ?? undefined };
}

/** A refusal is a gap. Silence is not: work that was cut short must not look complete. */
async function readAll(
  device: SscDevice,
  addresses: string[],
  serial: string | undefined,
): Promise<Map<string, Found>> {
  const read = async (address: string, tries = TRIES): Promise<[string, Found]> => {
    try {
      const value = await device.read(address, { serial });
      return [address, value === null ? { value, reason: TRANSMITTER_OFF } : { value }];
    } catch (error) {
      const { code } = error as SscError;
      if (tries > 1 && (code === 'timeout' || meansBusy(code))) {
        return read(address, tries - 1);
      }
      if (typeof code !== 'number' || meansBusy(code)) {
        throw error;
      }
      return [
        address,
        {
          value: null,
          reason: meansNoSuchAddress(code) ? 'this firmware does not have it' : `the device answers error ${code}`,
        },
      ];
    }
  };
  const found: [string, Found][] = [];
  for (let i = 0; i < addresses.length; i += AT_A_TIME) {
    found.push(...(await Promise.all(addresses.slice(i, i + AT_A_TIME).map((each) => read(each)))));
  }
  return new Map(found);
}

export async function backUp(device: SscDevice): Promise<Backup> {
  const { identity, serial } = await begin(device);
  const addresses = [...identity.catalog.specs.values()].filter(({ setting }) => setting).map(({ address }) => address);
  const backup: Backup = { format: 1, product: identity.info.product, serial: identity.info.serial, settings: {} };
  for (const [address, { value, reason }] of await readAll(device, addresses.sort(), serial)) {
    if (reason === undefined) {
      backup.settings[address] = value;
    } else {
      (backup.gaps ??= {})[address] = reason;
    }
  }
  return backup;
}

interface Plan {
  serial?: string;
  /** With a reason if the device has no value to compare with. */
  differences: (Difference & { entry: AddressSpec; reason?: string })[];
  skipped: Restored['skipped'];
}

async function plan(device: SscDevice, input: unknown, { names = true }: CompareOptions): Promise<Plan> {
  const backup = readBackup(input);
  const { identity, serial } = await begin(device);
  const { catalog, info } = identity;
  if (backup.product !== info.product && familyOf(backup.product) !== catalog.family) {
    const model = productOf(backup.product)?.model ?? backup.product;
    throw device.explain(
      invalid(
        `The backup is of a ${model}, another family than this ${info.model}.`,
        `Use a backup of a ${catalog.family.name.replace(/^[A-Z](?=[a-z])/, (letter) => letter.toLowerCase())}.`,
      ),
    );
  }
  const skipped: Plan['skipped'] = Object.entries(backup.gaps ?? {})
    .filter(([address]) => !Object.hasOwn(backup.settings, address))
    .map(([address, reason]) => ({ address, reason: `it is missing from the backup: ${reason}` }));
  const wanted: [AddressSpec, Value][] = [];
  for (const [address, value] of Object.entries(backup.settings)) {
    const entry = catalog.specs.get(address);
    if (!entry) {
      skipped.push({
        address,
        reason: catalog.family.table[templateOf(address)]
          ? `the ${info.model} lacks this channel or part`
          : 'it is not an address of this model',
      });
    } else if (!entry.setting) {
      skipped.push({ address, reason: 'it is not a setting' });
    } else if (value === null) {
      skipped.push({ address, reason: 'it has no value in the backup' });
    } else if (names || entry.setting !== 'name') {
      try {
        wanted.push([entry, toWire(value, entry, catalog.bays)]);
      } catch (error) {
        throw device.explain(withContext('In the backup,', error), address);
      }
    }
  }
  const found = await readAll(
    device,
    wanted.map(([{ address }]) => address),
    serial,
  );
  const differences = wanted.flatMap(([entry, value]) => {
    const { value: now = null, reason } = found.get(entry.address) ?? {};
    return confirms(value, now) ? [] : { address: entry.address, wanted: value, found: now, entry, reason };
  });
  return { serial, differences, skipped };
}

export async function compare(device: SscDevice, backup: unknown, options: CompareOptions = {}): Promise<Difference[]> {
  return (await plan(device, backup, options)).differences.map(({ address, wanted, found }) => ({
    address,
    wanted,
    found,
  }));
}

export async function restore(device: SscDevice, backup: unknown, options: RestoreOptions = {}): Promise<Restored> {
  const { serial, differences, skipped } = await plan(device, backup, options);
  const allowDisruptive = options.allowDisruptive === true;
  const written: Difference[] = [];
  // What may cost the transmitters goes last.
  for (const { entry, reason, ...difference } of differences.toSorted(
    (a, b) => Number(a.entry.disruptive ?? 0) - Number(b.entry.disruptive ?? 0),
  )) {
    const { address, wanted } = difference;
    if (reason !== undefined) {
      skipped.push({ address, reason });
    } else if (entry.disruptive && !allowDisruptive) {
      skipped.push({ address, reason: 'it is disruptive, and needs consent (allowDisruptive)' });
    } else {
      // Whether a write without an answer has arrived shows when it is read back.
      const refusal = options.dryRun
        ? undefined
        : await device.write(address, wanted, { serial, allowDisruptive }).then(
            () => undefined,
            (error: SscError) => error,
          );
      if (refusal && typeof refusal.code === 'number') {
        skipped.push({
          address,
          reason: `${refusal.reason} ${refusal.remedy}`,
          failed: true,
        });
      } else if (refusal && (refusal.code !== 'timeout' || device.status !== 'online')) {
        throw refusal;
      } else {
        written.push(difference);
      }
    }
  }
  if (options.dryRun) {
    return { changed: written, skipped };
  }
  const after = await readAll(
    device,
    written.map(({ address }) => address),
    serial,
  );
  const changed = written.filter(({ address, wanted }) => {
    const value = after.get(address)?.value ?? null;
    return (
      confirms(wanted, value) ||
      !skipped.push({ address, reason: `the device has ${JSON.stringify(value)} in force instead`, failed: true })
    );
  });
  return { changed, skipped };
}
