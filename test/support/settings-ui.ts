import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, inject, onTestFinished } from 'vitest';
import { randomBridge } from '../../launch/homebridge';
import { freePort, Program } from '../../launch/process';
import { openPage, shoot } from './browser';
import { folder } from './real';

/** The real Homebridge UI with these blocks in its config, and a browser on it. */
export async function startUi(blocks, { storage = folder(), lang = 'en' } = {}) {
  const port = await freePort();
  const file = join(storage, 'config.json');

  const own = { platform: 'config', name: 'Config', host: '127.0.0.1', port, auth: 'none', lang };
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

  const page = await openPage({ lenient: true, viewport: { width: 1100, height: 2400 } });
  const frame = page.frameLocator('iframe');
  const device = (text) => frame.locator('.ssc-device', { has: frame.locator('strong', { hasText: text }) });
  const press = (text, name) => device(text).getByRole('button', { name }).first().click();
  async function openSettings(shown) {
    await page.goto(`http://127.0.0.1:${port}/plugins`);
    const card = page.locator('app-plugin-card', { hasText: 'homebridge-sennheiser-ssc' });
    await card.locator('[ngbdropdowntoggle]').click();
    await card.getByText(/Plugin Config|Einstellungen/).click();
    await expect.poll(() => device('Hall').textContent()).toMatch(shown);
  }
  const saved = (index = 0) => JSON.parse(readFileSync(file, 'utf8')).platforms[index + 1];
  const changes = () => frame.locator('#changes').textContent();
  const save = () =>
    page
      .locator('.modal-footer')
      .getByRole('button', { name: /Save|Speichern/ })
      .click();
  const overflow = () => frame.locator('html').evaluate((html) => html.scrollWidth - html.clientWidth);
  const shootDialog = (name) => shoot(page.locator('.modal-content').first(), name);
  return { storage, page, frame, device, press, openSettings, saved, changes, save, overflow, shootDialog };
}
