import type { SscDevice } from '../device/device';
import type { Identity } from '../connection/identity';
import { differences } from './differences';
import { assertNew, writeNew } from './files';
import { masker } from './mask';
import { print, printJson, withProgress } from './output';
import { walk } from './walk';

/** Writes the report to a file, or with `json` and no file to standard output. An existing file is never replaced. */
export async function dump(device: SscDevice, { json, out }: { json: boolean; out?: string }): Promise<void> {
  const info = await device.info();
  const identity = device.identity as Identity;
  const stamp = new Date().toISOString().replace(/\D/g, '').slice(0, 14);
  const path = out ?? (json ? undefined : `ssc-report-${info.product?.replace(/\W/g, '') ?? 'device'}-${stamp}.json`);
  if (path !== undefined) {
    assertNew(path, 'report');
  }

  const found = await withProgress((show) => walk(device, show));
  const mask = masker(found, [info.serial, info.name, ...device.macs]);
  const report = mask({ format: 1, device: info, differences: differences(found, identity), ...found });
  if (path === undefined) {
    return printJson(report);
  }

  writeNew(path, report, 'report');
  const summary = {
    file: path,
    addresses: Object.keys(found.addresses).length,
    differences: report.differences.length,
  };
  if (json) {
    return printJson(summary);
  }
  print(`Wrote ${path}: ${summary.addresses} addresses, ${summary.differences} differences from the catalogue.`);
  print('Serials, names and network addresses are masked. Look it over before you share it.');
}
