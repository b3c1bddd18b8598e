// The board's page with many rooms and several buildings, whose states come as a bridge node gives them.
import { expect, it, onTestFinished } from 'vitest';
import { venueOf } from '../support/board';
import { MARKUP, openPage, shoot } from '../support/browser';
import { flow, startNodeRed } from '../support/node-red';
import { start } from '../support/real';

const WALL = { width: 1920, height: 1080 };
const NAMES = ['Lectern', 'Panel', 'Audience', 'Spare'];
const ROOMS = ['Great Hall', 'Chapel', 'Council', 'Library', 'Physics', 'Seminar', 'Studio', 'Theatre', 'Lab', 'Music'];
const topicOf = (building) => `speechline/bridge/${building}/status`;

function microphone(building, room, serial, channel, more?) {
  const battery = 98 - ((serial * 17 + channel * 11) % 60);
  const unit = { serial: String(serial), device: `Rack ${serial}`, room, bridge: topicOf(building), online: true };
  const readings = { linked: true, live: true, muted: false, battery, minutesLeft: battery * 8, attention: [] };
  return { kind: 'microphone', channel, name: NAMES[channel - 1], ...unit, ...readings, ...more };
}

async function campus(states, pageOptions = {}) {
  const own = await start('SLDW2CH', { serial: '1', name: 'Rack 1' });
  const red = await startNodeRed(
    flow(venueOf('v', [[own, 'Hall']]), { id: 'b', type: 'ssc-board', venue: 'v', control: true }),
  );
  const statuses = new Map(states.map(({ bridge }) => [bridge, 'online']));
  const report = () => {
    const buildings = [...statuses].map(([bridge, status]) => ({ bridge, status }));
    red.send('b', { topic: 'buildings', payload: { bridge: topicOf('north'), link: 'up', buildings } });
  };
  const timer = setInterval(report, 300);
  onTestFinished(() => clearInterval(timer));
  red.send('b', { payload: states });
  const page = await openPage({ viewport: WALL, ...pageOptions });
  await page.goto(`${red.url}/mics`);
  const texts = (selector) => page.locator(selector).allTextContents();
  return { own, red, page, texts, silence: (building) => statuses.set(topicOf(building), 'offline') };
}

/** The texts that do not fit their boxes, and how much of the height is used. */
const measure = (page) =>
  page.evaluate(() => {
    const main = document.querySelector('main');
    const isCut = (each) => each.scrollWidth > each.clientWidth + 1 || each.scrollHeight > each.clientHeight + 2;
    const cut = [...document.querySelectorAll('h1, h2 a, .title, .word, .line, .line > *')].filter(isCut);
    return { cut: cut.map((each) => each.textContent), used: main.firstElementChild.offsetHeight / main.clientHeight };
  });

it.each([
  ['en-GB', 'south: unknown, nothing is heard from this building', 'Mute room', 'Battery 4 %'],
  ['de', 'south: unbekannt, das Gebäude meldet sich nicht', 'Raum stumm', 'Akku 4 %'],
])('in %s, two halls are two rooms, and a silent building is one line', async (locale, line, muteRoom, flat) => {
  const states = [
    microphone('south', 'Hall', 2, 1, { muted: true, live: false }),
    microphone('south', 'Annex', 3, 1),
    microphone(MARKUP, 'hall', 4, 1, { battery: 4, lowBattery: true, attention: ['battery'] }),
  ];
  const { own, page, texts, silence } = await campus(states, { locale });
  await expect.poll(() => texts('h2 a')).toEqual(['Hall · north', `hall · ${MARKUP}`, 'Annex · south', 'Hall · south']);
  await shoot(page, `board-buildings-${locale}`);
  await page.getByRole('button', { name: muteRoom }).click();
  await expect.poll(() => own.transmitter(1).muted).toBe(true);

  await page.getByRole('link', { name: 'Hall · south' }).click();
  await expect.poll(() => texts('.tile .title')).toEqual(['Lectern']);
  expect(await texts('h1')).toEqual(['Hall · south']);
  await page.goBack();

  silence('south');
  await expect.poll(() => page.locator('.tile.unknown').count()).toBe(2);
  expect(await texts('.troubles button')).toEqual([line, expect.stringContaining(`hall · ${MARKUP} · Lectern`)]);
  await shoot(page, `board-silent-${locale}`);
  expect((await measure(page)).cut).toEqual([]);
  await page.locator('header > button').click();
  await expect.poll(() => texts('.dialog h3')).toEqual(['south', `hall · ${MARKUP}`]);
  expect(await texts('.dialog li')).toEqual([line.replace('south: ', ''), expect.stringContaining(flat)]);
  await shoot(page, `board-silent-check-${locale}`);
  expect(await page.locator('img').count()).toBe(0);
});

it.each(['en-GB', 'de'])('in %s, 60 rooms fill a wall, each with its battery and nothing cut', async (locale) => {
  const states = Array.from({ length: 59 * 4 }, (_, i) => {
    const [room, channel] = [Math.floor(i / 4), 1 + (i % 4)];
    const kinds = [
      {},
      { muted: true, live: false },
      { linked: false, live: false, battery: null, minutesLeft: null },
      { linked: false, live: false, docked: true, charging: true, minutesLeft: null },
    ];
    const name = `${ROOMS[room % 10]} ${1 + (Math.floor(room / 10) % 3)}`;
    return microphone(room < 30 ? 'east' : 'south', name, 10 + room, channel, kinds[room % 3 === 0 ? i % 4 : i % 2]);
  });
  Object.assign(states[48], { battery: 9, minutesLeft: 40, lowBattery: true, attention: ['battery'] });
  const { page, texts, silence } = await campus(states, { locale });
  await expect.poll(() => page.locator('.line .level').count()).toBe(60);
  expect((await texts('.line'))[0]).toMatch(/^Council 2 · east1 Live.*Lectern: .* 9 %9 %$/);
  const { cut, used } = await measure(page);
  expect([cut, used > 0.9 && used <= 1]).toEqual([[], true]);
  await shoot(page, `board-list-${locale}`);

  silence('south');
  await expect.poll(() => page.locator('.line').count()).toBe(32);
  await shoot(page, `board-list-silent-${locale}`);
  await page.locator('.line').first().click();
  await expect.poll(() => texts('h1')).toEqual(['south']);
  await expect.poll(() => page.locator('.line').count()).toBe(29);
  await page.setViewportSize({ width: 375, height: 740 });
  await page.goBack();
  await expect.poll(() => page.locator('.line').count()).toBe(32);
  expect((await measure(page)).cut).toEqual([]);
  await shoot(page, `board-list-phone-${locale}`);
});

it.each(['en-GB', 'de'])('in %s, rooms of one microphone keep their whole names', async (locale) => {
  const names = [
    'Seminarraum 1.02',
    'Chapel',
    'Großer Hörsaal der Fakultät für Elektrotechnik',
    'Council Chamber West',
  ];
  const rows = [];
  for (let i = 0; i < 24; i++) {
    const name = ['Lectern', 'Lectern by the window', 'Rednerpult auf der linken Seite der Bühne'][i % 3];
    rows.push([await start('SLDW', { serial: String(i + 1), name }), `${names[i % 4]} ${i}`]);
  }
  const red = await startNodeRed(flow(venueOf('v', rows), { id: 'b', type: 'ssc-board', venue: 'v', control: true }));
  const page = await openPage({ viewport: WALL, locale });
  await page.goto(`${red.url}/mics`);
  await expect.poll(() => page.locator('.tile.live').count()).toBe(24);
  await shoot(page, `board-small-rooms-${locale}`);
  const { cut, used } = await measure(page);
  expect([cut, used > 0.8 && used <= 1]).toEqual([[], true]);
  await page.getByRole('link', { name: /Elektrotechnik 2$/ }).click();
  await expect.poll(() => page.locator('.tile').count()).toBe(1);
  expect((await measure(page)).cut).toEqual([]);
  await shoot(page, `board-small-room-${locale}`);
});
