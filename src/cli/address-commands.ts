import { once } from 'node:events';
import german from '../../locales/de/ssc.json';
import english from '../../locales/en-US/ssc.json';
import { FAMILIES } from '../catalog/products';
import { searchLabels, wordsOf } from '../catalog/search';
import { CHANNEL } from '../catalog/spec';
import { allowedValues } from '../catalog/spelling';
import type { SscDevice } from '../device/device';
import { cleanAddress, isPattern } from '../protocol/address';
import { invalid, SscError, withAdvice } from '../protocol/error';
import { nearest, shorten } from '../protocol/text';
import type { Value } from '../protocol/value';
import { print, printJson, printTable, remark, showValue } from './output';

function show(device: SscDevice, address: string, value: Value): string {
  return showValue(value, device.identity?.catalog.specs.get(address));
}

function withSuggestion(device: SscDevice, error: unknown): unknown {
  if (!(error instanceof SscError) || error.code !== 404 || !error.address || error.failures) {
    return error;
  }
  const { address } = error;
  const known = [...(device.identity?.catalog.specs.keys() ?? [])].filter((each) => each !== address);
  const name = (of: string): string => of.slice(of.lastIndexOf('/'));
  const meant =
    nearest(address, known) ??
    known.find((each) => name(each) === name(address) || name(each).startsWith(name(address)));
  return withAdvice(error, meant ? `Did you mean ${meant}?` : 'Search with "ssc addresses <word>".');
}

/** Prints the result of a get or a set. Of a pattern that fails in part, the rest is still printed. */
export async function showResult(
  device: SscDevice,
  address: string,
  result: Promise<Value>,
  json: boolean,
): Promise<void> {
  const output = (value: Value): void => {
    const target = cleanAddress(address);
    if (json) {
      printJson(value);
    } else if (!isPattern(target)) {
      print(show(device, target, value));
    } else {
      printTable(Object.entries(value as Record<string, Value>).map(([at, each]) => [at, show(device, at, each)]));
    }
  };
  try {
    output(await result);
  } catch (error) {
    if (error instanceof SscError && error.values && Object.keys(error.values).length > 0) {
      output(error.values);
    }
    throw withSuggestion(device, error);
  }
}

/** Text goes to the catalogue as it was typed. Only for an address that nobody can describe is it read as JSON. */
export async function readArgument(
  device: SscDevice,
  address: string,
  text: string,
): Promise<string | NonNullable<Value>> {
  const target = cleanAddress(address);
  await device.info();
  if (isPattern(target) || device.identity?.catalog.specs.has(target)) {
    return text;
  }
  const { type } = await device.limits(target).catch(() => ({ type: undefined }));
  try {
    return type === 'string' ? text : ((JSON.parse(text) as Value) ?? text);
  } catch {
    return text;
  }
}

export function interrupted(): Promise<unknown> {
  return Promise.race([once(process, 'SIGINT'), once(process, 'SIGTERM'), once(process.stdout, 'error')]);
}

export async function watch(device: SscDevice, addresses: string[], json: boolean): Promise<void> {
  const refused = new Set<string>();
  const failed = new Promise<never>((_, reject) => {
    for (const target of addresses) {
      const hear = (change: { address: string; value: Value }): void => {
        const time = new Date();
        if (refused.has(change.address) && change.value === null) {
          return;
        }
        if (json) {
          printJson({ time, ...change });
        } else {
          print(`${time.toTimeString().slice(0, 8)}  ${change.address}  ${show(device, change.address, change.value)}`);
        }
      };
      const refuse = (cause: SscError): void => {
        const error = withSuggestion(device, cause) as SscError;
        refused.add(cause.address ?? target);
        if (addresses.every((each) => refused.has(cleanAddress(each)))) {
          reject(error);
        } else {
          remark(error.message);
        }
      };
      // An address that the device lacks gives `null`, and its error at once after that.
      device.subscribe(target, (change) => queueMicrotask(() => hear(change)), refuse);
    }
  });
  device.on('status', (status) => {
    if (status === 'offline') {
      remark(device.explain(device.offlineError).message);
    } else if (status !== 'closed') {
      remark(`${device.description} is ${status === 'standby' ? 'in standby' : status}.`);
    }
  });
  await Promise.race([failed, interrupted()]);
}

/** Searches the catalogue as the picker in Node-RED does. */
export function listAddresses(words: string[], json: boolean): void {
  const all = FAMILIES.flatMap(({ name: family, table }) =>
    Object.entries(table).flatMap(([template, spec]) =>
      spec.type === 'meta' ? [] : { address: template.replace(CHANNEL, '*'), family, ...spec },
    ),
  );
  const found = searchLabels(all, words.join(' '), ({ label }) => wordsOf(label, [english, german]));
  if (found.length === 0) {
    const meant = nearest(
      words.join(' '),
      all.flatMap(({ label }) => label.toLowerCase().split(' ')),
    );
    throw invalid(
      `No address matches "${words.join(' ')}".`,
      meant ? `Did you mean "${meant}"?` : 'Try a word such as battery, gain or mute.',
    );
  }
  if (json) {
    return printJson(
      found.map(({ address, family, label, type, access, unit = null }) => ({
        address,
        family,
        label,
        type,
        access,
        unit,
      })),
    );
  }
  const rows = found.map((each) => [
    each.address,
    each.label,
    each.access,
    shorten(allowedValues(each) ?? each.unit ?? each.type, 40),
    each.family,
  ]);
  printTable([['Address', 'Label', 'Access', 'Values', 'Family'], ...rows]);
}
