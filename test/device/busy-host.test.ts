import { expect, it } from 'vitest';
import { connect } from '../../src/ssc';
import { closing, start } from '../support/real';

it('an answer that came while the process was blocked counts, even past the deadline', async () => {
  const sim = await start('SLDW');
  const device = closing(connect({ host: sim.host, port: sim.port }));
  await device.info();
  const block = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2600);
  // By the second tick, the simulator's reply has left.
  sim.onRequest((text) => text.includes('brightness') && process.nextTick(() => process.nextTick(block)));
  expect(await device.set('/brightness', 5)).toBe(5);
});
