import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, inject, it, onTestFinished } from 'vitest';
import { randomBridge } from '../../launch/homebridge';
import { freePort, Program } from '../../launch/process';
import { advertise } from '../../src/simulator';
import { MARKUP, openPage, shoot } from '../support/browser';
import { closing, folder, start } from '../support/real';

async function startUi(blocks) {
  const [storage, port] = [folder(), await freePort()];
  const file = join(storage, 'config.json');

  const own = { platform: 'config', name: 'Config', host: '127.0.0.1', port, auth: 'none', lang: 'en' };
  writeFileSync(
    file,
    JSON.stringify({
      bridge: { name: 'Test', port: await freePort(), ...randomBridge() },
      platforms: [own, ...blocks],
    }),
  );
  writeFileSync(
    join(storage, 'auth.json'),
    JSON.stringify([{ id: 1, username: 'admin', name: 'Admin', admin: true, hashedPassword: '', salt: '' }]),
  );
  const ui = new Program(
    [
      resolve('.hosts/ui/node_modules/homebridge-config-ui-x/dist/bin/standalone.js'),
      '-U',
      storage,
      '-P',
      join(inject('paths').installed, 'node_modules'),
    ],
    {
      nodeFlags: ['--require', resolve('test/support/offline.js')],
      env: { npm_config_offline: 'true', no_proxy: '*', NO_PROXY: '*' },
    },
  );
  onTestFinished(() => ui.stop());
  await ui.printed(/is listening on/);

  const page = await openPage({ lenient: true, viewport: { width: 1100, height: 1500 } });
  const frame = page.frameLocator('iframe');
  const device = (text) => frame.locator('.ssc-device', { has: frame.locator('strong', { hasText: text }) });
  const press = (text, name) => device(text).getByRole('button', { name }).first().click();
  async function openSettings(shown) {
    await page.goto(`http://127.0.0.1:${port}/plugins`);
    const card = page.locator('app-plugin-card', { hasText: 'homebridge-sennheiser-ssc' });
    await card.locator('[ngbdropdowntoggle]').click();
    await card.getByText('Plugin Config').click();
    await expect.poll(() => device('Hall').textContent()).toMatch(shown);
  }
  const saved = (index = 0) => JSON.parse(readFileSync(file, 'utf8')).platforms[index + 1];
  return { storage, page, frame, device, press, openSettings, saved };
}

it('the settings page lists, identifies and adds devices in the real Homebridge UI', async () => {
  const hall = await start('SLDW4CH', {
    name: 'Hall',
    serial: '1050000200',
    values: { '/rx1/name': 'Lectern', '/rx2/name': 'Panel', '/rx3/name': 'Audience', '/rx4/name': 'Spare' },
  });
  const foyer = await start('CHG2N', { name: 'Foyer', serial: '1050000300' });
  hall.transmitter(4).dock(foyer, 1);
  const sims = [hall, foyer];
  const { via } = closing(await advertise(sims));
  const blocks = [
    { platform: 'SennheiserSSC', name: 'Sennheiser', discoverVia: via, rooms: [] },
    { platform: 'SennheiserSSC', name: 'Second block', discover: false, comment: { kept: [] } },
  ];
  const { storage, page, frame, device, press, openSettings, saved } = await startUi(blocks);
  const hallIsShown = /SL MCR 4 DW.*1\. Lectern: 80 %.*4\. Spare: off/;
  await openSettings(hallIsShown);
  await press('Hall', 'Identify');
  await expect.poll(() => hall.get('/device/identification/visual')).toBe(true);
  await press('Hall', 'Add');
  const expected = {
    ...blocks[0],
    devices: [{ name: 'Hall', host: hall.host, port: hall.port, serial: hall.serial }],
  };
  await expect.poll(() => saved()).toEqual(expected);
  await expect.poll(() => device('Hall').textContent()).toContain('In HomeKit through');
  await device('Hall').getByLabel('4. Spare').uncheck();
  await expect.poll(() => saved().exclude).toEqual(['1050000200-4']);
  await frame.getByText('Saved. Hall').waitFor();
  await expect.poll(() => hall.get('/device/identification/visual')).toBe(false);
  await shoot(page.locator('.modal-content').first(), 'settings');

  sims.push(await start('SLDW', { name: MARKUP }));
  await frame.getByText('Search again').click();
  await device(MARKUP).waitFor();
  expect([await frame.locator('img').count(), sims.flatMap((sim) => sim.subscribers)]).toEqual([0, []]);
  expect(await device('Foyer').textContent()).toContain('Not in HomeKit');
  await frame.getByLabel('Live: linked and not muted').check();
  await page.waitForTimeout(500);
  await page.getByRole('button', { name: 'Save' }).click();
  await expect.poll(() => saved()).toEqual({ ...expected, exclude: ['1050000200-4'], sensors: ['lowBattery', 'live'] });
  expect(saved(1)).toEqual(blocks[1]);

  cpSync('test/fixtures/cached-accessories-1.json', join(storage, 'accessories/cachedAccessories'));
  await page.emulateMedia({ colorScheme: 'dark' });
  await page.setViewportSize({ width: 375, height: 1500 });
  await openSettings(hallIsShown);
  expect(await frame.locator('html').evaluate((html) => html.scrollWidth - html.clientWidth)).toBe(0);
  await shoot(page, 'settings-phone-dark');
  await device('Foyer').getByLabel('Replaces…').selectOption('2');
  await expect.poll(() => saved().devices[1]).toMatchObject({ serial: foyer.serial, replaces: '2' });
});

it('one room of a shared receiver is left out alone, and a spare takes the place of all its rooms', async () => {
  const [sim, spare] = [
    await start('SLDW4CH', { serial: '2' }),
    await start('SLDW4CH', { serial: '7', name: 'Spare' }),
  ];
  const { via } = closing(await advertise([spare]));
  const { host, port } = sim;
  const devices = [
    { host, port, name: 'Hall', room: 'Hall', channels: '1-2', serial: '2' },
    { host, port, name: 'Chapel', room: 'Chapel', channels: '3-4' },
  ];
  const { storage, device, press, openSettings, saved } = await startUi([
    { platform: 'SennheiserSSC', name: 'Sennheiser', discoverVia: via, devices },
  ]);
  await openSettings(/In HomeKit through/);
  await press('Chapel', 'Leave out');
  await expect.poll(() => saved().exclude).toEqual(['2-3', '2-4']);
  await expect.poll(() => device('Chapel').textContent()).toContain('Not in HomeKit: it is excluded');
  expect(await device('Hall').textContent()).toContain('In HomeKit through');
  await press('Chapel', 'Add');
  await expect.poll(() => saved()).toMatchObject({ exclude: [], devices });

  cpSync('test/fixtures/cached-accessories-1.json', join(storage, 'accessories/cachedAccessories'));
  await sim.close();
  await openSettings(/serial 2/);
  await device('Spare').getByLabel('Replaces…').selectOption('2');
  await expect
    .poll(() => saved().devices)
    .toEqual(devices.map((entry) => ({ ...entry, port: spare.port, serial: '7', replaces: '2' })));
});
