import { Catalog, templateOf } from '../../catalog/catalog';
import { familyOf, productOf, UNKNOWN_FAMILY } from '../../catalog/products';
import type { Family } from '../../catalog/roles';
import type { Backup } from './backup-file';
import { type SettingsDevice, Unit } from './unit';

export const NOT_OVER_V2 = 'SSCv2 cannot write it, so set it in Control Cockpit';

/** Whether a model has settings at all, or those of a backup. In a group, the others are passed over. */
export function hasSettings(catalog: Catalog | undefined, backup?: Backup): boolean {
  if (!catalog) {
    return true;
  }
  if (!backup) {
    return catalog.family !== UNKNOWN_FAMILY;
  }
  const family = familyOf(backup.product);
  return family === undefined || isOfModels(catalog, family);
}

/** A backup of an EW-DX serves over either protocol. */
export function isOfModels({ family }: Catalog, other: Family | undefined): boolean {
  return other !== undefined && (other === family || other === family.legacy);
}

/** Whether it is a setting of this model over SSC v1, and none over SSCv2. */
export function isOnlyLegacySetting({ family }: Catalog, address: string): boolean {
  return (
    family.legacy?.table[templateOf(address)]?.setting !== undefined &&
    family.table[templateOf(address)]?.setting === undefined
  );
}

export async function backUp(device: SettingsDevice): Promise<Backup> {
  const unit = await Unit.of(device);
  const { catalog, info } = unit.identity;
  const specs = [...catalog.specs.values()].filter(({ setting }) => setting);
  const addresses = specs.map(({ address }) => address).sort();
  const backup: Backup = { format: 1, product: info.product, serial: info.serial, settings: {} };
  for (const [address, { value, gap }] of await unit.readAll(addresses)) {
    if (gap === undefined) {
      backup.settings[address] = value;
    } else {
      backup.gaps = { ...backup.gaps, [address]: gap };
    }
  }
  // What the device sets by itself would be a difference at each comparison, and is refused in a restore.
  for (const { address } of specs.filter(({ automaticIf = '' }) => backup.settings[automaticIf] === true)) {
    delete backup.settings[address];
  }
  const overV1 = Catalog.of(productOf(info.product) ?? catalog);
  for (const address of [...overV1.specs.keys()].filter((each) => isOnlyLegacySetting(catalog, each)).sort()) {
    backup.gaps = { ...backup.gaps, [address]: NOT_OVER_V2 };
  }
  return backup;
}
