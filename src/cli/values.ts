import { once } from 'node:events';
import type { SscDevice } from '../client/device';
import { cleanAddress, isPattern } from '../protocol/address';
import { SscError } from '../protocol/error';
import type { Value } from '../protocol/value';
import { print, printJson, printTable, remark, showValue } from './output';

function show(device: SscDevice, address: string, value: Value): string {
  return showValue(value, device.identity?.catalog.entries.get(address));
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
    if (json) printJson(value);
    else if (!isPattern(target)) print(show(device, target, value));
    else printTable(Object.entries(value as Record<string, Value>).map(([at, each]) => [at, show(device, at, each)]));
  };
  try {
    output(await result);
  } catch (error) {
    if (error instanceof SscError && error.values && Object.keys(error.values).length > 0) output(error.values);
    throw error;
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
  if (isPattern(target) || device.identity?.catalog.entries.has(target)) return text;
  const { type } = await device.call(target, (call) => call.lookup().limits(target)).catch(() => ({ type: undefined }));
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
  const failed = new Promise<never>((_, reject) => {
    for (const target of addresses) {
      const hear = (change: { address: string; value: Value }): void => {
        const time = new Date();
        if (json) printJson({ time, ...change });
        else
          print(`${time.toTimeString().slice(0, 8)}  ${change.address}  ${show(device, change.address, change.value)}`);
      };
      device.subscribe(
        target,
        hear,
        addresses.length === 1 && !isPattern(target) ? reject : (error) => remark(error.message),
      );
    }
  });
  device.on('status', (status) => {
    if (status === 'offline') remark(device.explain(device.trouble).message);
    else if (status !== 'closed') remark(`${device.description} is ${status === 'standby' ? 'in standby' : status}.`);
  });
  await Promise.race([failed, interrupted()]);
}
