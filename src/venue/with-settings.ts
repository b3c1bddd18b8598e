import { hasSettings } from '../device/settings/backup';
import type { Backup } from '../device/settings/backup-file';
import type { HostTarget } from './host-venue';

/**
 * One target for each device that has settings at all, or those of a backup. In a group, the others are passed over. If that leaves
 * none, it gives all, so that each says why.
 */
export function withSettings(targets: readonly HostTarget[], backup: Backup | undefined): HostTarget[] {
  const devices = targets.filter(({ speaksForDevice }) => speaksForDevice);
  const fitting = devices.filter((target) => hasSettings(target.summary().catalog, backup));
  return fitting.length > 0 ? fitting : devices;
}
