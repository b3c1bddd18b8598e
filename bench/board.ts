import { setTimeout as sleep } from 'node:timers/promises';
import { launchChromium } from '../launch/chromium';
import { History } from '../src/board/history';
import type { Tile } from '../src/board/tile';
import type { Bench } from './bench';
import { venueNode } from './campus';
import { clock, duration, megabytes, percentile, race, type Row } from './measure';
import { node, start } from './node-red';

const QUIET_MS = 10_000;

function within(work: string, value: number, limit: number, format: (value: number) => string): Row {
  return { work, ours: format(value), target: `≤ ${format(limit)}`, met: value <= limit };
}

/** Every minute has its sample, and every microphone as many events as are kept. */
function historyBytes(microphones: number): number {
  const used = (): number => {
    globalThis.gc?.();
    return process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers;
  };
  const before = used();
  const history = new History();
  const tiles = Array.from(
    { length: microphones },
    (_, i) => ({ key: `${i}-1`, kind: 'microphone', battery: 50, rf: 90 }) as Tile,
  );
  for (let minute = 0; minute < 12 * 60; minute++) {
    for (const tile of tiles) {
      history.sample(tile, Date.now() + minute * 60_000);
      history.note(tile.key, 'muted', Date.now() + minute * 60_000);
    }
  }
  const bytes = used() - before;
  history.dropOld(0);
  return bytes;
}

export async function board(bench: Bench): Promise<Row[]> {
  const { devices, places } = await bench.receivers(500);
  const red = await start(bench, [venueNode(places), node('board', 'ssc-board', { venue: 'venue' })]);
  const browser = await launchChromium();
  bench.keep({ stop: () => browser.close() });
  const page = await browser.newPage({ viewport: { width: 1920, height: 1080 } });
  const painted = (condition: string): Promise<unknown> =>
    page.evaluate(
      `new Promise(function look(done) { requestAnimationFrame(() => (${condition}) ? setTimeout(done) : look(done)); })`,
    );
  const open = async (): Promise<number> => {
    await page.goto('about:blank');
    const openedAt = clock();
    await page.goto(`${red.url}/mics`);
    await painted(
      `[...document.querySelectorAll('.counts')].filter((each) => each.textContent === '8 Live').length === 250`,
    );
    return clock() - openedAt;
  };
  await red.ready;
  const [opening = []] = await race(8, [open]);

  let muted = false;
  const mute = (selector: string) => async (): Promise<number> => {
    await sleep(150);
    muted = !muted;
    const shown = painted(`document.querySelector('${selector}').textContent.includes('Muted') === ${muted}`).then(
      clock,
    );
    const pressedAt = await devices.call('pressMute', 0);
    return (await shown) - pressedAt;
  };
  const [inList = []] = await race(40, [mute('[data-room="room 0"]')]);
  await page.goto(`${red.url}/mics?room=Room 0`);
  await page.waitForSelector('.tile.live');
  const [inRoom = []] = await race(40, [mute(`[data-key="${places[0]?.serial}-1"]`)]);

  const session = await page.context().newCDPSession(page);
  let bytes = 0;
  session.on('Network.dataReceived', ({ dataLength }) => (bytes += dataLength));
  await session.send('Network.enable');
  await page.reload();
  await sleep(2000);
  bytes = 0;
  await sleep(QUIET_MS);
  return [
    within('Board: 2,000 microphones drawn after opening', percentile(opening, 50), 2000, duration),
    within('… a mute shows in the list of all rooms', percentile(inList, 50), 100, duration),
    within('… a mute shows on its tile', percentile(inRoom, 50), 100, duration),
    within('… one quiet room', (bytes * 1000) / QUIET_MS, 5000, (value) => `${Math.round(value)} bytes a second`),
    within('… 12 hours of history', historyBytes(2000), 50e6, megabytes),
  ];
}
