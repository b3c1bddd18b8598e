import { PRODUCTS } from '../catalog/products';
import { formatEndpoint, parsePort } from '../protocol/endpoint';
import { advertise, type Model, simulate, type SimulatedDevice } from '../simulator';
import { interrupted } from './address-commands';
import { print, printJson, printTable } from './output';

export async function runSimulators(
  models: string[],
  { json, host, port }: { json: boolean; host: string; port: string },
): Promise<void> {
  const devices: SimulatedDevice[] = [];
  const first = port === '0' ? 0 : (parsePort(port) ?? 0);
  try {
    for (const [i, model] of models.entries()) {
      devices.push(await simulate({ model: model.toUpperCase() as Model, host, port: first && first + i }));
    }
    const responder = await advertise(devices);
    const stop = interrupted();
    if (json) {
      printJson({
        devices: devices.map((each) => ({ model: each.model, host: each.host, port: each.port, serial: each.serial })),
        via: responder.via,
      });
    } else {
      printTable([
        ['Model', 'Serial', 'Host'],
        ...devices.map((each) => [PRODUCTS[each.model].model, each.serial, formatEndpoint(each)]),
      ]);
      print(`Find them with "ssc discover --via ${responder.via}". Stop with Ctrl-C.`);
    }
    await stop;
    await responder.close();
  } finally {
    await Promise.all(devices.map((device) => device.close()));
  }
}
