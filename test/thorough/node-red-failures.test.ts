import { expect, it } from 'vitest';
import { venueOf } from '../support/board';
import { flow, startNodeRed } from '../support/node-red';
import { closedPort, sleep, start } from '../support/real';

const button = (id, fields?) => ({ id, type: 'ssc-control', venue: 'v', onFailure: 'output', ...fields });

it('with onFailure set to output, every message gets exactly one answer, and Catch nodes get nothing', async () => {
  const hall = await start('SLDW');
  const dead = async () => ({ host: '127.0.0.1', port: await closedPort() });
  const rows = [
    [hall, 'Hall'],
    [await dead(), 'Hall', { name: 'Second' }],
    [await dead(), 'Chapel', { name: 'Altar' }],
  ];
  const red = await startNodeRed(
    flow(venueOf('v', rows), button('b'), button('orphan', { venue: 'deleted' }), button('unset', { room: '${NONE}' })),
  );
  const cases = [
    ['b', { payload: 'mute', target: { room: 'Hall' } }, 1, ['timeout']],
    ['b', { payload: 'mute', target: { room: 'Chapel' } }, 0, ['timeout']],
    ['b', { payload: 'mute' }, 1, ['timeout', 'timeout']],
    ['b', { payload: 'mute', target: { room: 'Nave' } }, 0, ['invalid']],
    ['b', { payload: 'explode' }, 0, ['invalid']],
    ['b', { payload: 'standby' }, 0, ['guarded']],
    ['orphan', { payload: 'mute' }, 0, ['invalid']],
    ['unset', { payload: 'mute' }, 0, ['invalid']],
  ];
  for (const [id, message, states, codes] of cases) {
    const { payload, failed, tag } = await red.ask(id, { ...message, tag: 7 });
    expect([payload.length, failed.map(({ code }) => code), tag], JSON.stringify(message)).toEqual([states, codes, 7]);
  }
  await sleep(300);
  expect(['b', 'orphan', 'unset'].flatMap(red.payloads)).toHaveLength(cases.length);
  expect(red.heard('errors')).toEqual([]);
  expect(red.program.output).toContain('Its venue has been deleted or disabled.');
});

it('an unknown onFailure is refused', async () => {
  const red = await startNodeRed(flow(venueOf('v', [[await start('SLDW'), 'Hall']]), button('b', { onFailure: 'x' })));
  expect((await red.refusal('b', { payload: 'mute' })).message).toContain('The field onFailure is "x".');
});
