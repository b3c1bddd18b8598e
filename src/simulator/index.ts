// The public simulator, `homebridge-sennheiser-ssc/simulator`. Whatever stands here is promised for good.
import { productOf, PRODUCTS } from '../catalog/products';
import { quote } from '../protocol/text';
import { Simulation } from './device';
import type { SimulatorOptions } from './options';
import type { SimulatedDevice } from './types';

export type { Model, Network, Quirks, SimulatorOptions } from './options';
export { advertise, type Responder } from './responder';
export type { SimulatedDevice, Transmitter } from './types';

let lastSerial = 1_050_000_000;

function nextSerial(): string {
  lastSerial += 1;
  return String(lastSerial);
}

/** Starts a simulated device on a real UDP socket. */
export async function simulate(options: SimulatorOptions): Promise<SimulatedDevice> {
  const product = Object.hasOwn(PRODUCTS, options.model) ? productOf(options.model) : undefined;
  if (!product) {
    throw new RangeError(`${quote(options.model)} is not a model. Choose one of ${Object.keys(PRODUCTS).join(', ')}.`);
  }
  const device = new Simulation(product, options.serial ?? nextSerial(), options);
  await device.listen(options.port ?? 0);
  return device;
}
