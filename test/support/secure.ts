// For files that mock node:net with memory-net and node:dgram with memory-dgram.
import { open, pass, settled, start } from './clock';

export const PASSWORD = 'Simulated-1';

export const openSecure = (sim, options?) => open(sim, { password: PASSWORD, ...options });

/** A secure simulator, and a device that is online with it. */
export async function securePair(model = 'EWDX2CHDS', options?, deviceOptions?) {
  const sim = await start(model, options);
  const device = openSecure(sim, deviceOptions);
  await settled(device.info());
  await pass(100);
  sim.requests.length = 0;
  return { sim, device, texts: () => sim.requests.map(({ text }) => text) };
}

export const failure = (promise) =>
  settled(
    promise.then(
      (value) => `resolved with ${JSON.stringify(value)}`,
      (error) => error,
    ),
  );

export const codeOf = async (promise) => (await failure(promise)).code;

/** Lets time pass until the condition holds, and gives how long that took. */
export async function timeUntil(condition, most = 60_000) {
  const startedAt = performance.now();
  while (!condition() && performance.now() - startedAt < most) await pass(20);
  return performance.now() - startedAt;
}
