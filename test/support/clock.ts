// For files that mock node:dgram with memory-dgram: a fake clock, and devices that are closed after each test.
import { Socket } from 'node:net';
import { afterEach, beforeEach, vi } from 'vitest';
import { SscDevice } from '../../src/device/device';
import { simulate } from '../../src/simulator';
import { control, createSocket } from './memory-dgram';

const opened = [];

beforeEach(() => {
  vi.useFakeTimers();
  // A silent device is also looked for on HTTPS, at addresses that exist only in memory.
  vi.spyOn(Socket.prototype, 'connect').mockImplementation(function () {
    this.connecting = true;
    process.nextTick(() => this.destroy(Object.assign(new Error('refused'), { code: 'ECONNREFUSED' })));
    return this;
  });
});
afterEach(async () => {
  await closeAll();
  control.tap = control.arrived = control.failWith = undefined;
  vi.useRealTimers();
  vi.restoreAllMocks();
});

export const pass = (ms) => vi.advanceTimersByTimeAsync(ms);

/** Lets time pass until the promise has settled. */
export async function settled(promise) {
  let done = false;
  promise.then(
    () => (done = true),
    () => (done = true),
  );
  for (let ms = 0; !done && ms < 60_000; ms += 5) await pass(5);
  return promise;
}

export function track(closable) {
  opened.push(closable);
  return closable;
}

export async function closeAll() {
  for (const each of opened.splice(0).reverse()) await settled(Promise.resolve(each.close()));
}

export const open = (at, options?) =>
  track(new SscDevice({ host: at.host, port: at.port, discoverVia: '127.0.0.1:9', ...options }));

/** A simulator that records its requests in `requests`. */
export async function start(model, options?) {
  const sim = track(await simulate({ model, ...options }));
  const requests = [];
  sim.onRequest((text, from) => requests.push({ text, at: performance.now(), port: from.port }));
  return Object.assign(sim, { requests, sent: (part) => requests.filter(({ text }) => text.includes(part)) });
}

/** A simulator, and a device that is online with it. */
export async function pair(model, options?, deviceOptions?) {
  const sim = await start(model, options);
  const device = open(sim, deviceOptions);
  await settled(device.info());
  await pass(100);
  sim.requests.length = 0;
  return { sim, device };
}

export function listen(device, address) {
  const values = [];
  device.subscribe(address, ({ value }) => values.push(value));
  return values;
}

/** A device whose every reply, apart from who it is, is a literal string from `script(request, reply, xid)`. So is one to a request with `unless` in it. */
export async function scripted(script, { echoes = true, product = 'SLDW', unless = undefined } = {}) {
  const identity = `"device":{"identity":{"product":"${product}","serial":"1","version":"2.6.2"},"name":"Rack"}`;
  const socket = track(createSocket().bind(0));
  socket.on('message', (data, { address, port }) => {
    const text = String(data);
    const xid = JSON.parse(text).osc.xid;
    const reply = (literal, delay = 0) => void setTimeout(() => socket.send(literal, port, address), delay);
    const asksWho = text.includes('"identity"') && !(unless && text.includes(unless));
    if (asksWho) reply(echoes ? `{"osc":{"xid":${xid}},${identity}}\0` : `{${identity}}\0`);
    else if (!text.includes('"close"')) script(text, reply, xid);
  });
  const device = open(socket);
  await settled(device.info());
  return device;
}
