// The public simulator, `homebridge-sennheiser-ssc/simulator`. Whatever stands here is promised for good.
import { ALL_PRODUCTS, PRODUCTS, SECURE_PRODUCTS } from '../catalog/products';
import { quote } from '../protocol/text';
import { Simulation } from './device';
import type { SimulatorOptions } from './options';
import { SecureSimulation } from './secure/device';
import type { SecureSimulatorOptions } from './secure/options';
import type { SecureSimulatedDevice } from './secure/types';
import type { SimulatedDevice } from './types';

export type { Model, Network, Quirks, SimulatorOptions } from './options';
export { advertise, type Responder } from './responder';
export type { SecureModel, SecureQuirks, SecureSimulatorOptions } from './secure/options';
export type { SecureSimulatedDevice } from './secure/types';
export type { SimulatedDevice, Transmitter } from './types';

let lastSerial = 1_050_000_000;

function nextSerial(): string {
  lastSerial += 1;
  return String(lastSerial);
}

function isSecure(options: SimulatorOptions | SecureSimulatorOptions): options is SecureSimulatorOptions {
  return Object.hasOwn(SECURE_PRODUCTS, options.model);
}

/** Starts a simulated SSCv2 device on a real TCP socket. */
export function simulate(options: SecureSimulatorOptions): Promise<SecureSimulatedDevice>;
/** Starts a simulated device on a real UDP socket. */
export function simulate(options: SimulatorOptions): Promise<SimulatedDevice>;
/** Starts a simulated device of either kind. */
export function simulate(
  options: SimulatorOptions | SecureSimulatorOptions,
): Promise<SimulatedDevice | SecureSimulatedDevice>;
// `ReturnType`, `Parameters` and `map(simulate)` go by the last signature, which therefore has to stay this one.
export function simulate(options: SimulatorOptions): Promise<SimulatedDevice>;
export async function simulate(
  options: SimulatorOptions | SecureSimulatorOptions,
): Promise<SimulatedDevice | SecureSimulatedDevice> {
  if (!Object.hasOwn(ALL_PRODUCTS, options.model)) {
    throw new RangeError(
      `${quote(options.model)} is not a model. Choose one of ${Object.keys(ALL_PRODUCTS).join(', ')}.`,
    );
  }
  const serial = options.serial ?? nextSerial();
  const device = isSecure(options)
    ? new SecureSimulation(serial, options)
    : new Simulation(PRODUCTS[options.model], serial, options);
  await device.listen(options.port ?? 0);
  return device;
}
