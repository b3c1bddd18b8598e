import type { AddressSpec } from '../../catalog/catalog';
import { familyOf, nameInSentence, productOf } from '../../catalog/products';
import { toWire } from '../../catalog/spelling';
import type { Identity } from '../../connection/identity';
import { isPattern } from '../../protocol/address';
import { invalid, withContext } from '../../protocol/error';
import { nearest } from '../../protocol/text';
import { confirms, type Value } from '../../protocol/value';
import type { CompareOptions } from '../types';
import { isOfModels, isOnlyLegacySetting, NOT_OVER_V2 } from './backup';
import { type Backup, type Difference, readBackup, type Skipped } from './backup-file';
import { type SettingsDevice, Unit } from './unit';

const NO_ADDRESS = 'it is not an address of this model';
/** Each takes a search through all settings, on each device of a group. */
const MOST_SUGGESTIONS = 10;

export interface Mismatch {
  difference: Difference;
  spec: AddressSpec;
  /** Why the device has no value to compare with, if it has none. */
  gap: string | undefined;
}

interface Comparison {
  unit: Unit;
  mismatches: Mismatch[];
  /** What could not be compared. */
  skipped: Skipped[];
  /** Those of the skipped settings whose address no model of the family has. */
  misspelt: Difference[];
}

/** What a comparison has found, and what it has left out. */
export interface Compared {
  differences: Difference[];
  skipped: Skipped[];
}

/** A setting with a misspelt address is not in force, so it is a difference too. */
export async function compare(
  device: SettingsDevice,
  backup: unknown,
  options: CompareOptions = {},
): Promise<Compared> {
  const { mismatches, misspelt, skipped } = await compareInDetail(device, backup, options);
  return { differences: [...mismatches.map(({ difference }) => difference), ...misspelt], skipped };
}

export async function compareInDetail(
  device: SettingsDevice,
  input: unknown,
  { names = true }: CompareOptions,
): Promise<Comparison> {
  const backup = readBackup(input);
  const unit = await Unit.of(device);
  assertSameFamily(unit, backup);

  const skipped = gapsOf(backup);
  const misspelt: Difference[] = [];
  const wanted = new Map<AddressSpec, Value>();
  for (const [address, value] of Object.entries(backup.settings)) {
    const spec = unit.identity.catalog.specs.get(address);
    if (isOnlyLegacySetting(unit.identity.catalog, address)) {
      skipped.push({ address, reason: NOT_OVER_V2 });
    } else if (!spec && isOfFamily(unit.identity, address)) {
      skipped.push({ address, reason: `the ${unit.identity.info.model} lacks this channel or part` });
    } else if (!spec) {
      skipped.push({
        address,
        reason: misspelt.length < MOST_SUGGESTIONS ? whyMisspelt(unit.identity, address) : NO_ADDRESS,
      });
      misspelt.push({ address, wanted: value, found: null });
    } else if (!settingOf(unit.identity, spec)) {
      skipped.push({ address, reason: 'it is not a setting' });
    } else if (value === null) {
      skipped.push({ address, reason: 'it has no value in the backup' });
    } else if (names || settingOf(unit.identity, spec) !== 'name') {
      wanted.set(spec, spell(unit, spec, value));
    }
  }
  return { unit, mismatches: await mismatchesOf(unit, wanted), skipped, misspelt };
}

async function mismatchesOf(unit: Unit, wanted: ReadonlyMap<AddressSpec, Value>): Promise<Mismatch[]> {
  const settings = await unit.readAll([...wanted.keys()].map(({ address }) => address));
  const mismatches: Mismatch[] = [];
  for (const [spec, value] of wanted) {
    const setting = settings.get(spec.address);
    const difference = { address: spec.address, wanted: value, found: setting?.value ?? null };
    if (!matchesBackup(spec, value, difference.found)) {
      mismatches.push({ difference, spec, gap: setting?.gap });
    }
  }
  return mismatches;
}

/** SSCv2 takes a name only in capitals, and so that is as near as a device can come to one in lower case. */
export function matchesBackup({ alias }: AddressSpec, wanted: Value, found: Value): boolean {
  const asWritten = alias?.write && !alias.read ? alias.write(wanted) : wanted;
  return confirms(wanted, found) || confirms(asWritten, found);
}

function assertSameFamily({ device, identity: { catalog, info } }: Unit, { product }: Backup): void {
  if (product === info.product || isOfModels(catalog, familyOf(product))) {
    return;
  }
  const model = productOf(product)?.model ?? product;
  throw device.explain(
    invalid(
      `The backup is of another family (${model}) than this ${info.model}.`,
      `Use a backup of any ${nameInSentence(catalog.family.legacy ?? catalog.family)}.`,
    ),
  );
}

/** The gaps that nobody has filled by hand since. */
function gapsOf({ gaps = {}, settings }: Backup): Skipped[] {
  return Object.entries(gaps)
    .filter(([address]) => !Object.hasOwn(settings, address))
    .map(([address, reason]) => ({ address, reason: `it is missing from the backup: ${reason}` }));
}

/** A backup that was edited by hand may name a setting by its field of SSCv2. */
function settingOf({ catalog }: Identity, spec: AddressSpec): AddressSpec['setting'] {
  const aliases = spec.hasAlias ? [...catalog.specs.values()] : [];
  return (
    spec.setting ??
    aliases.find(({ address, setting }) => setting && catalog.fieldsOf(address)[0] === spec.address)?.setting
  );
}

function isOfFamily({ catalog }: Identity, address: string): boolean {
  return !isPattern(address) && catalog.familySpecOf(address) !== undefined;
}

function whyMisspelt({ catalog }: Identity, address: string): string {
  const settings = [...catalog.specs.values()].filter(({ setting }) => setting).map((spec) => spec.address);
  const meant = nearest(address, settings);
  return meant ? `${NO_ADDRESS}. Did you mean ${meant}?` : NO_ADDRESS;
}

/** A backup may have been edited by hand. */
function spell({ device, identity }: Unit, spec: AddressSpec, value: Value): Value {
  try {
    return toWire(value, spec, identity.catalog.bays);
  } catch (error) {
    throw device.explain(withContext('In the backup,', error), spec.address);
  }
}
