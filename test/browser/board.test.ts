import { expect, it } from 'vitest';
import { MARKUP, openPage, shoot } from '../support/browser';
import { example } from '../support/examples';
import { startNodeRed } from '../support/node-red';
import { start } from '../support/real';

it.each([
  ['wall', 1920, 1080],
  ['phone', 375, 740],
])('the mic board shows and controls the venue on a %s', async (name, width, height) => {
  const hall = await start('SLDW4CH', {
    serial: '1',
    values: { '/rx1/name': 'Lectern', '/rx2/name': 'Panel', '/rx3/name': 'Audience', '/rx4/name': 'Spare' },
  });
  const foyer = await start('CHG4N', { serial: '2' });
  for (const [i, level] of [76, 17, 58, 35].entries()) hall.transmitter(i + 1).setBattery(level);
  hall.transmitter(4).dock(foyer, 2);
  const red = await startNodeRed(example('Mic board', { Hall: hall.port, Foyer: foyer.port }));
  const page = await openPage({ viewport: { width, height } });
  await page.goto(`${red.url}/dashboard/mics`);
  const tile = (key) => page.locator(`[data-key="${key}"]`);
  const shows = (key, pattern) => expect.poll(() => tile(key).textContent()).toMatch(pattern);

  await shows('1-2', /Panel.*Live.*17 %.*Low battery.*2 h 2 min left.*RF 90 %/s);
  await shows('1-4', /Charging.*35 %/s);
  await tile('1-3').locator('.ssc-mute').click();
  await shows('1-3', /Muted/);
  expect([1, 2, 3, 4].map((n) => hall.transmitter(n).muted)).toEqual([false, false, true, false]);
  await tile('2-2').locator('.ssc-identify').click();
  await expect.poll(() => foyer.get('/bays/identify')).toEqual([false, true, false, false]);
  await page.reload();
  await shows('1-3', /Muted/);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(width);
  await shoot(page, `board-${name}`);

  hall.set('/rx1/name', MARKUP);
  await shows('1-1', MARKUP);
  hall.quirks.stubborn = ['/rx1/mute_state'];
  await tile('1-1').locator('.ssc-mute').click();
  await page.getByText('left channel 1 unmuted').waitFor();
  expect(await page.locator('img[src="x"]').count()).toBe(0);
});
