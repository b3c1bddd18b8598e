import { expect, it } from 'vitest';
import { venueOf } from '../support/board';
import { MARKUP, openPage, shoot } from '../support/browser';
import { released } from '../support/examples';
import { flow, startNodeRed } from '../support/node-red';
import { HOSTS, start } from '../support/real';

const NAMES = ['Lectern', 'Panel', 'Audience', 'Spare'];
const ROOMS = [
  'Great Hall',
  'Chapel',
  'Council',
  'Library',
  'Physics 1',
  'Physics 2',
  'Seminar A',
  'Seminar B',
  'Studio',
  'Theatre',
];
const WALL = { viewport: { width: 1920, height: 1080 } };

async function open(rooms, options = {}, query = '') {
  const sims = [];
  for (const [i] of rooms.entries()) {
    const values = Object.fromEntries(NAMES.map((name, n) => [`/rx${n + 1}/name`, name]));
    sims.push(await start('SLDW4CH', { serial: String(i + 1), name: `Rack ${i + 1}`, values }));
    for (const n of [1, 2, 3, 4]) sims[i].transmitter(n).setBattery(98 - ((i * 17 + n * 11) % 60));
  }
  const nodes = flow(
    venueOf(
      'v',
      sims.map((sim, i) => [sim, rooms[i]]),
    ),
    { id: 'b', type: 'ssc-board', venue: 'v', control: true },
  );
  const red = await startNodeRed(nodes);
  const page = await openPage(options);
  await page.goto(`${red.url}/mics${query}`);
  const tile = (key) => page.locator(`[data-key="${key}"]`);
  const shows = (key, pattern) => expect.poll(() => tile(key).textContent()).toMatch(pattern);
  const overflow = () =>
    page.evaluate(() =>
      [...document.querySelectorAll('html, main')].flatMap((each) => [
        each.scrollWidth - each.clientWidth,
        each.scrollHeight - each.clientHeight,
      ]),
    );
  return { sims, red, nodes, page, tile, shows, overflow };
}

it('40 microphones fit a wall, trouble comes first, and nothing is claimed without the server', async () => {
  const { sims, red, nodes, page, tile, shows, overflow } = await open(ROOMS, { ...WALL, colorScheme: 'dark' });
  await shows('10-4', /Spare.*Live/);
  await expect.poll(() => page.locator('header').textContent()).toContain('Nothing needs attention');
  sims[1].transmitter(2).setBattery(4);
  sims[4].transmitter(1).setRf(8);
  for (const [i, sim] of sims.entries()) {
    sim.transmitter(1).setLevel(-8 - 3 * i);
    if (i % 2 === 0) sim.transmitter(3).pressMute();
    if (i % 3 === 0) sim.transmitter(4).switchOff();
  }
  await expect
    .poll(() => page.locator('header').textContent())
    .toMatch(/Chapel · Panel: low battery.*Physics 1 · Lectern: poor radio/);
  expect([await page.locator('.tile').count(), await overflow()]).toEqual([40, [0, 0, 0, 0]]);
  await shoot(page, 'board-wall');

  await tile('2-2').focus();
  await page.keyboard.press('Enter');
  await page.getByRole('button', { name: 'Mute', exact: true }).click();
  await page.locator('.events').getByText('muted').waitFor();
  expect(sims[1].transmitter(2).muted).toBe(true);
  await shoot(page, 'board-details');
  await page.keyboard.press('Escape');
  await page.getByRole('button', { name: 'Morning check' }).click();
  await page.getByText('Not ready').waitFor();
  await shoot(page, 'board-check');
  await page.keyboard.press('Escape');

  await red.deploy(nodes);
  sims[0].transmitter(1).pressMute();
  await shows('1-1', /Muted/);
  await expect.poll(() => page.locator('.tile:not(.unknown)').count()).toBe(40);
  red.program.child.kill('SIGSTOP');
  try {
    await expect.poll(() => page.locator('.tile.unknown').count()).toBe(40);
    await shoot(page, 'board-lost');
  } finally {
    red.program.child.kill('SIGCONT');
  }
  await shows('1-2', /Live/);
});

it('a campus is a list with troubled rooms first, and a room has its own URL', async () => {
  const rooms = Array.from({ length: 30 }, (_, i) => `${ROOMS[i % 10]}, building ${1 + Math.floor(i / 10)}`);
  const { sims, page, shows } = await open(rooms, WALL);
  sims[29].transmitter(1).setBattery(9);
  await expect.poll(() => page.locator('.line').first().textContent()).toMatch(/Theatre, building 3.*low battery/);
  await shoot(page, 'board-campus');
  await page.getByRole('searchbox').fill('chapel, building 2');
  await expect.poll(() => page.locator('.line').count()).toBe(1);
  await page.locator('.line').click();
  await page.reload();
  await shows('12-1', /Live/);
  expect(await page.locator('.tile').count()).toBe(4);
  await shoot(page, 'board-room');
  await page.getByRole('button', { name: 'Mute room' }).click();
  await expect.poll(() => page.locator('.tile.muted').count()).toBe(4);
  expect(sims.filter((sim) => sim.transmitter(1).muted)).toEqual([sims[11]]);
});

it('on a phone, in German, with long names and everything wrong, text stays text', async () => {
  const long = 'Großer Hörsaal der Fakultät für Elektrotechnik und Informationstechnik';
  const { sims, page, tile, shows, overflow } = await open([long, MARKUP], {
    viewport: { width: 375, height: 740 },
    locale: 'de',
  });
  await shows('1-1', /Lectern/);
  sims[0].set('/rx1/name', MARKUP);
  for (const n of [1, 2, 3, 4]) sims[0].transmitter(n).setBattery(3);
  sims[1].transmitter(1).setRf(5);
  await shows('1-1', MARKUP);
  await expect.poll(() => page.locator('.tile.troubled').count()).toBe(5);
  expect((await overflow())[2]).toBe(0);
  await shoot(page, 'board-phone');
  sims[0].quirks.stubborn = ['/rx1/mute_state'];
  await tile('1-1').click();
  await page.locator('.actions button').first().click();
  await page.getByText('left channel 1 unmuted').waitFor();
  await shoot(page, 'board-phone-details');
  expect(await page.locator('img').count()).toBe(0);
});

it.each([
  ['en-GB', ['Charging', 'Full', 'Fault', 'Not charging'], /low battery, last 2 %, \w+ \d\d:\d\d/, 'Not checked: 1'],
  ['de', ['Lädt', 'Voll', 'Störung', 'Lädt nicht'], /Akku schwach, zuletzt 2 %, .* \d\d:\d\d/, 'Nicht geprüft: 1'],
])(
  'in %s, it tells the truth of packs in bays and of microphones that are off',
  async (locale, words, bar, verdict) => {
    const rack = await start('SLDW4CH', { serial: '1', name: 'Rack' });
    const [charger, stage] = [await start('CHG4N', { name: 'Charger' }), await start('EWDX2CH', { serial: '2' })];
    for (const n of [1, 2, 3, 4]) rack.transmitter(n).dock(charger, n);
    rack.transmitter(2).setBattery(100);
    charger.setBayFault(3, 'overcurrent');
    charger.set('/bays/charging', [true, false, false, false]);
    stage.transmitter(1).setBattery(2);
    stage.transmitter(2).setBattery(100);
    const rows = [rack, charger, stage].map((sim) => [sim, sim === stage ? 'Studio' : 'Hall']);
    const red = await startNodeRed(flow(venueOf('v', rows), { id: 'b', type: 'ssc-board', venue: 'v' }));
    const page = await openPage({ locale });
    await page.goto(`${red.url}/mics`);
    const textOf = (selector) => page.locator(selector).allTextContents();
    await expect.poll(async () => (await textOf('.tile .word')).slice(0, -2)).toEqual(words);
    await expect.poll(async () => (await textOf('[data-key="2-1"]'))[0]).toContain('2 %');

    for (const n of [1, 2]) stage.transmitter(n).switchOff();
    await expect.poll(() => textOf('.troubles button')).toEqual([expect.stringMatching(bar), expect.any(String)]);
    await expect
      .poll(() => textOf('.tile .last'))
      .toEqual([expect.stringMatching(/^2 %.*\d\d:\d\d$/), expect.stringMatching(/^100 %.*\d\d:\d\d$/)]);
    await shoot(page, `board-off-${locale}`);
    await page.locator('header > button').click();
    await page.getByText(verdict).waitFor();
    await shoot(page, `board-unchecked-${locale}`);
    await page.keyboard.press('Escape');
    await page.locator('[data-key="2-1"]').click();
    await page.locator('.events').waitFor();
    await shoot(page, `board-off-details-${locale}`);
  },
);

it('with no devices, it says so', async () => {
  const { page } = await open([]);
  await expect.poll(() => page.locator('main').textContent()).toContain('No devices yet');
  await shoot(page, 'board-empty');
});

it.each([
  ['an empty charger', {}, 'none has a microphone'],
  ['an entry that cannot be read', { port: 'none' }, 'says what is wrong'],
])('with only %s, it says why there is no microphone', async (_, mistake, text) => {
  const { host, port } = await start('CHG2N');
  const venue = { id: 'v', type: 'ssc-venue', devices: [{ host, port, room: 'Foyer', ...mistake }] };
  const red = await startNodeRed(flow(venue, { id: 'b', type: 'ssc-board', venue: 'v' }));
  const page = await openPage();
  await page.goto(`${red.url}/mics`);
  await expect.poll(() => page.locator('main').textContent()).toContain(text);
});

it("the first release's board still runs where the dashboard package is installed", async () => {
  const [hall, foyer] = [await start('SLDW4CH', { serial: '1' }), await start('CHG4N')];
  const red = await startNodeRed(released('Mic board', { Hall: hall.port, Foyer: foyer.port }), HOSTS.next);
  const page = await openPage({ lenient: true });
  await page.goto(`${red.url}/dashboard/mics`);
  await page.locator('[data-key="1-3"] .ssc-mute').click();
  await expect.poll(() => page.locator('[data-key="1-3"]').textContent()).toContain('Muted');
  expect(hall.transmitter(3).muted).toBe(true);
});
