import { PRODUCTS } from '../catalog/products';
import { formatEndpoint, parsePort } from '../protocol/endpoint';
import { advertise, type Model, simulate, type SimulatedDevice } from '../simulator';
import type { CommonFlags } from './flags';
import { interrupted } from './interrupted';
import { print, printJson, printTable } from './output';

export interface SimulateFlags extends CommonFlags {
  host: string;
  port: string;
}

export async function runSimulators(models: string[], { json, host, port }: SimulateFlags): Promise<void> {
  const devices: SimulatedDevice[] = [];
  // Without a first port, each takes any free one.
  const firstPort = port === '0' ? undefined : parsePort(port);
  try {
    for (const [i, model] of models.entries()) {
      const ownPort = firstPort === undefined ? 0 : firstPort + i;
      devices.push(await simulate({ model: model.toUpperCase() as Model, host, port: ownPort }));
    }
    const responder = await advertise(devices);
    const stopped = interrupted();
    if (json) {
      printJson({ devices: devices.map(asJson), via: responder.via });
    } else {
      printTable([['Model', 'Serial', 'Host'], ...devices.map(asRow)]);
      print(`Find them with "ssc discover --via ${responder.via}". Stop with Ctrl-C.`);
    }
    await stopped;
    await responder.close();
  } finally {
    await Promise.all(devices.map((device) => device.close()));
  }
}

function asJson({ model, host, port, serial }: SimulatedDevice): object {
  return { model, host, port, serial };
}

function asRow(device: SimulatedDevice): string[] {
  return [PRODUCTS[device.model].model, device.serial, formatEndpoint(device)];
}
