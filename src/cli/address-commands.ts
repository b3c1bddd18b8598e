// get, set and watch.
import type { SscDevice } from '../device/device';
import type { Change } from '../device/types';
import { cleanAddress, isPattern } from '../protocol/address';
import { meansNoSuchAddress } from '../protocol/codes';
import type { Limits } from '../protocol/description';
import { type SscError, toSscError, withAdvice } from '../protocol/error';
import { nearest } from '../protocol/text';
import { isTree, type Value } from '../protocol/value';
import { inWordsOfFlags } from './errors';
import type { DeviceFlags } from './flags';
import { interrupted } from './interrupted';
import { print, printJson, printTable, remark, showValue } from './output';

export function get(device: SscDevice, address: string, flags: DeviceFlags): Promise<void> {
  return printResult(device, address, device.get(address), flags);
}

export async function set(device: SscDevice, address: string, text: string, flags: DeviceFlags): Promise<void> {
  const value = await parseValue(device, address, text);
  await printResult(device, address, device.set(address, value, { allowDisruptive: flags.allowDisruptive }), flags);
}

/** Runs until it is interrupted, or the device has refused all of the addresses. */
export async function watch(device: SscDevice, addresses: string[], flags: DeviceFlags): Promise<void> {
  const refused = new Set<string>();
  const onChange = (change: Change): void => {
    // An address that the device lacks gives `null`, and its error at once after that.
    queueMicrotask(() => {
      if (change.value !== null || !refused.has(change.address)) {
        printChange(device, change, flags);
      }
    });
  };
  const allRefused = new Promise<never>((_, reject) => {
    for (const target of addresses) {
      device.subscribe(target, onChange, (cause) => {
        const error = withSuggestion(device, cause);
        refused.add(cause.address ?? target);
        if (addresses.every((each) => refused.has(cleanAddress(each)))) {
          reject(error);
        } else {
          remark(error.message);
        }
      });
    }
  });
  // Its first contact may have failed before the watch began.
  if (device.status === 'offline' || device.status === 'standby') {
    remarkOnStatus(device);
  }
  device.on('status', () => remarkOnStatus(device));
  await Promise.race([allRefused, interrupted()]);
}

function printChange(device: SscDevice, change: Change, { json }: DeviceFlags): void {
  const time = new Date();
  const clock = time.toTimeString().slice(0, 'hh:mm:ss'.length);
  if (json) {
    printJson({ time, ...change });
  } else {
    print(`${clock}  ${change.address}  ${showValue(device, change.address, change.value)}`);
  }
}

function remarkOnStatus(device: SscDevice): void {
  const { status, description } = device;
  if (status === 'offline') {
    remark(inWordsOfFlags(device.explain(device.offlineError)).message);
  } else if (status === 'standby') {
    remark(`${description} is in standby.`);
  } else if (status !== 'closed') {
    remark(`${description} is ${status}.`);
  }
}

/** Of a pattern that fails in part, the rest is still printed. */
async function printResult(
  device: SscDevice,
  address: string,
  result: Promise<Value>,
  flags: DeviceFlags,
): Promise<void> {
  try {
    printValue(device, address, await result, flags);
  } catch (cause) {
    const error = toSscError(cause);
    const { values = {} } = error;
    if (Object.keys(values).length > 0) {
      printValue(device, address, values, flags);
    }
    throw withSuggestion(device, error);
  }
}

function printValue(device: SscDevice, address: string, value: Value, { json }: DeviceFlags): void {
  const target = cleanAddress(address);
  if (json) {
    printJson(value);
  } else if (isPattern(target) && isTree(value)) {
    printTable(Object.entries(value).map(([at, each]) => [at, showValue(device, at, each)]));
  } else {
    print(showValue(device, target, value));
  }
}

/** Text goes to the catalogue as it was typed. Only for an address that nobody can describe is it read as JSON. */
async function parseValue(device: SscDevice, address: string, text: string): Promise<NonNullable<Value>> {
  const target = cleanAddress(address);
  const { catalog } = await device.whenIdentified();
  if (isPattern(target) || catalog.specs.has(target)) {
    return text;
  }
  const limits = await device.limits(target).catch((): Limits => ({}));
  if (limits.type === 'string') {
    return text;
  }
  try {
    return (JSON.parse(text) as Value) ?? text;
  } catch {
    return text;
  }
}

/** For an address that the device does not have, names one that it does. */
function withSuggestion(device: SscDevice, error: SscError): SscError {
  const { address, code, failures } = error;
  if (!meansNoSuchAddress(code) || !address || failures) {
    return error;
  }
  const known = [...(device.identity?.catalog.specs.keys() ?? [])].filter((each) => each !== address);
  const meant = nearest(address, known) ?? known.find((each) => lastNameOf(each).startsWith(lastNameOf(address)));
  return withAdvice(error, meant ? `Did you mean ${meant}?` : 'Search with "ssc addresses <word>".');
}

function lastNameOf(address: string): string {
  return address.slice(address.lastIndexOf('/'));
}
