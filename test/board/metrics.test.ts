import { expect, it } from 'vitest';
import { entryTilesOf } from '../../src/board/entry-tiles';
import { metricsOf } from '../../src/board/metrics';
import { readRemote } from '../../src/board/remote';
import { unknown } from '../../src/board/tile';

const unit = { serial: '1', device: 'Rack', room: 'Hall', online: true, attention: [] };
const microphone = { ...unit, key: '1-1', kind: 'microphone', channel: 1, name: 'Panel', linked: true, muted: false };
const LABELS = 'serial="1",channel="1",room="Hall",device="Rack",name="Panel"';
const samples = (tiles, outages = [], here = null) =>
  metricsOf(tiles, outages, here)
    .split('\n')
    .filter((line) => line.startsWith('ssc_'));

it('gives a sample for each value that is known, also for 0', () => {
  const lines = samples([{ ...microphone, battery: 0, minutesLeft: 2, health: null, attention: ['battery'] }]);
  expect(lines.map((line) => line.replace(LABELS, ''))).toEqual([
    'ssc_online{} 1',
    'ssc_linked{} 1',
    'ssc_muted{} 0',
    'ssc_battery_percent{} 0',
    'ssc_battery_time_left_seconds{} 120',
    'ssc_attention{,kind="offline"} 0',
    'ssc_attention{,kind="battery"} 1',
    'ssc_attention{,kind="radio"} 0',
    'ssc_attention{,kind="warning"} 0',
    'ssc_attention{,kind="unknown"} 0',
  ]);
});

it('says nothing good of a device that is off, or of a building that is silent', () => {
  expect(samples([unknown(microphone)])).toEqual([
    `ssc_online{${LABELS}} 0`,
    `ssc_attention{${LABELS},kind="offline"} 1`,
  ]);
  const cutOff = { ...unknown({ ...microphone, remote: true, building: 'south' }), isCutOff: true };
  expect(samples([cutOff], [{ cause: 'silent', building: 'south' }], 'north')).toEqual([
    'ssc_attention{building="south",kind="building"} 1',
  ]);
  expect(samples([], [{ cause: 'lost' }])).toEqual(['ssc_attention{kind="broker"} 1']);
});

it('does not call an entry online that cannot be read, here or in another building', () => {
  const venue = { invalidEntriesIn: () => [{ device: 'Typo', message: 'No host.' }], unreachedIn: () => [] };
  const [tile] = entryTilesOf(venue, {});
  for (const each of [tile, readRemote(tile).tile])
    expect(samples([each])).toEqual([expect.stringMatching(/^ssc_attention\{.*device="Typo".*kind="warning"\} 1$/)]);
});

it('keeps names as text, and never gives a series twice', () => {
  const bay = { ...unit, key: '2-1', kind: 'bay', bay: 1, name: '"} 1\nssc_muted{\\\r\u001b' };
  expect(
    samples([bay, { ...bay, key: 'other' }], [], 'Süd').filter((line) => !line.startsWith('ssc_attention')),
  ).toEqual([
    String.raw`ssc_online{serial="1",channel="",room="Hall",device="Rack",name="\"} 1\nssc_muted{\\\\u000d\\u001b",bay="1",building="Süd"} 1`,
  ]);
});
