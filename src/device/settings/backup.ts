import type { Catalog } from '../../catalog/catalog';
import { familyOf, UNKNOWN_FAMILY } from '../../catalog/products';
import type { Backup } from './backup-file';
import { type SettingsDevice, Unit } from './unit';

/** Whether a model has settings at all, or those of a backup. In a group, the others are passed over. */
export function hasSettings(catalog: Catalog | undefined, backup?: Backup): boolean {
  if (!catalog) {
    return true;
  }
  if (!backup) {
    return catalog.family !== UNKNOWN_FAMILY;
  }
  const family = familyOf(backup.product);
  return family === undefined || family === catalog.family;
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
  return backup;
}
