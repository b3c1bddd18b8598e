import { ALL_PRODUCTS } from '../catalog/products';
import { formatEndpoint, parsePort } from '../protocol/endpoint';
import { advertise, type Model, type SecureSimulatedDevice, simulate, type SimulatedDevice } from '../simulator';
import type { CommonFlags } from './flags';
import { interrupted } from './interrupted';
import { print, printJson, printTable } from './output';

type Device = SimulatedDevice | SecureSimulatedDevice;

interface SimulateFlags extends CommonFlags {
  host: string;
  port: string;
}

export async function runSimulators(models: string[], { json, host, port }: SimulateFlags): Promise<void> {
  const devices: Device[] = [];
  // Without a first port, each takes any free one.
  const firstPort = port === '0' ? undefined : parsePort(port);
  try {
    for (const [i, model] of models.entries()) {
      const ownPort = firstPort === undefined ? 0 : firstPort + i;
      devices.push(await simulate({ model: model.toUpperCase() as Model, host, port: ownPort }).catch(failWithFlag));
    }
    const responder = await advertise(devices);
    const stopped = interrupted();
    if (json) {
      printJson({ devices: devices.map(asJson), via: responder.via });
    } else {
      printTable(asTable(devices));
      print(`Find them with "ssc discover --via ${responder.via}". Stop with Ctrl-C.`);
    }
    await stopped;
    await responder.close();
  } finally {
    await Promise.all(devices.map((device) => device.close()));
  }
}

function failWithFlag(error: Error): never {
  error.message = error.message.replace('Choose another port.', 'Choose another with --port.');
  throw error;
}

function passwordOf(device: Device): string | undefined {
  return 'password' in device ? device.password : undefined;
}

function asJson(device: Device): object {
  const { model, host, port, serial } = device;
  return { model, host, port, serial, password: passwordOf(device) };
}

function asTable(devices: Device[]): string[][] {
  const rows = [['Model', 'Serial', 'Host', 'Password'], ...devices.map(asRow)];
  const hasPasswords = devices.some((device) => passwordOf(device) !== undefined);
  return hasPasswords ? rows : rows.map((row) => row.slice(0, -1));
}

function asRow(device: Device): string[] {
  return [ALL_PRODUCTS[device.model].model, device.serial, formatEndpoint(device), passwordOf(device) ?? ''];
}
