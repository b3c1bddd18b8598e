import { open } from 'node:fs/promises';
import type { SscDevice } from '../client/device';
import type { Identity } from '../client/identity';
import { messageOf, printable, shorten } from '../protocol/text';
import { differences } from './differences';
import { masker } from './mask';
import { print, printJson, remark } from './output';
import { survey } from './survey';

/** Writes the report to a file, or with `json` and no file to standard output. An existing file is never replaced. */
export async function dump(device: SscDevice, { json, out }: { json: boolean; out?: string }): Promise<void> {
  const info = await device.info();
  const identity = device.identity as Identity;
  const stamp = new Date().toISOString().replace(/\D/g, '').slice(0, 14);
  const path = out ?? (json ? undefined : `ssc-report-${info.product?.replace(/\W/g, '') ?? 'device'}-${stamp}.json`);
  const file =
    path === undefined
      ? undefined
      : await open(path, 'wx').catch((error: unknown) => {
          throw new Error(`The report cannot be written: ${messageOf(error)}. Name a new file with --out.`);
        });

  const found = await survey(device, showProgress());
  if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
  const mask = masker(found, [info.serial, info.name, ...device.macs]);
  const report = mask({ format: 1, device: info, differences: differences(found, identity), ...found });
  if (!file) return printJson(report);
  await file.writeFile(`${JSON.stringify(report, null, 2).split('\n').map(printable).join('\n')}\n`);
  await file.close();
  const summary = {
    file: path,
    addresses: Object.keys(found.addresses).length,
    differences: report.differences.length,
  };
  if (json) return printJson(summary);
  print(`Wrote ${path}: ${summary.addresses} addresses, ${summary.differences} differences from the catalogue.`);
  print('Serials, names and network addresses are masked. Look it over before you share it.');
}

/** One line that is rewritten on a terminal; elsewhere, a line now and then. */
function showProgress(): (text: string) => void {
  let shownAt = 0;
  return (text) => {
    if (process.stderr.isTTY)
      process.stderr.write(`\r\x1b[K${shorten(printable(text), (process.stderr.columns || 80) - 1)}`);
    else if (Date.now() - shownAt > 2000) {
      shownAt = Date.now();
      remark(text);
    }
  };
}
