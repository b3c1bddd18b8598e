import type { DeviceInfo } from '../connection/info';
import type { SscDevice } from '../device/device';
import { deviationsOf } from './differences';
import { assertNew, writeNew } from './files';
import type { DeviceFlags } from './flags';
import { Masker } from './mask';
import { print, printJson } from './output';
import { withProgress } from './progress';
import { walk } from './walk';

/** Writes the report to a file, or with `json` and no file to standard output. An existing file is never replaced. */
export async function dump(device: SscDevice, { json, out }: DeviceFlags): Promise<void> {
  const identity = await device.whenIdentified();
  const info = { ...identity.info };
  const path = out ?? (json ? undefined : defaultPathFor(info));
  if (path !== undefined) {
    assertNew(path, 'report');
  }

  const found = await withProgress((show) => walk(device, show));
  const masker = new Masker(found, [info.serial, info.name, ...device.macs]);
  const report = masker.mask({ format: 1, device: info, differences: deviationsOf(found, identity), ...found });
  if (path === undefined) {
    printJson(report);
    return;
  }

  writeNew(path, report, 'report');
  const addresses = Object.keys(found.addresses).length;
  const differences = report.differences.length;
  if (json) {
    printJson({ file: path, addresses, differences });
  } else {
    print(`Wrote ${path}: ${addresses} addresses, ${differences} differences from the catalogue.`);
    print('Serials, names and network addresses are masked. Look it over before you share it.');
  }
}

function defaultPathFor({ product }: DeviceInfo): string {
  const digits = new Date().toISOString().replace(/\D/g, '');
  const toTheSecond = digits.slice(0, 'YYYYMMDDhhmmss'.length);
  return `ssc-report-${product?.replace(/\W/g, '') ?? 'device'}-${toTheSecond}.json`;
}
