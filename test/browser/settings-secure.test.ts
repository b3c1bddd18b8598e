import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { advertise } from '../../src/simulator';
import { MARKUP } from '../support/browser';
import { entry, startHomebridge } from '../support/homebridge';
import { closing, folder, start } from '../support/real';
import { startUi } from '../support/settings-ui';

const password = 'Right-one-1';
const receiver = (serial, more?) => start('EWDX2CHS', { serial, password, ...more });

/** Since Homebridge last ran, something has happened to each of its devices, and a ceiling microphone has come. */
async function troubledSite() {
  const [hall, legacy, away] = [
    await receiver('101'),
    await start('EWDX2CH', { serial: '102' }),
    await receiver('103'),
  ];
  const devices = [
    entry(hall, { name: 'Hall' }),
    entry(legacy, { name: 'Chapel' }),
    entry(away, { name: 'Foyer', serial: '103' }),
  ];
  const common = { platform: 'SennheiserSSC', name: 'Sennheiser', password, identifySwitches: 'none' };
  const bridge = await startHomebridge({ ...common, devices });
  await expect.poll(() => bridge.home.list()).toHaveLength(6);
  await bridge.stop();

  const former = hall.fingerprint;
  hall.renewCertificate();
  await Promise.all([legacy.close(), away.close()]);
  const [chapel, foyer] = [await receiver('102'), await receiver('103')];
  const studio = await receiver('104', { password: 'Studio-one-4', name: MARKUP });
  const store = await receiver('105', { quirks: { access: 403 } });
  const ceiling = await start('TCCM', { serial: '106', password: 'Ceiling-one-6' });
  const row = await receiver('107');
  const inventory = join(folder(), 'site.csv');
  writeFileSync(inventory, `host,port,name,fingerprint\n${row.host},${row.port},Yard,${former}`);
  const block = {
    ...common,
    discoverVia: closing(await advertise([chapel, foyer, ceiling])).via,
    devices: [...devices, entry(studio, { name: 'Studio' }), entry(store, { name: 'Store' })],
    inventory,
  };
  return { block, storage: bridge.storage, former, hall, chapel, foyer, studio, store, ceiling };
}

it('the page says what is wrong with each secure device, and mends it', async () => {
  const { block, storage, former, hall, chapel, foyer, studio, store, ceiling } = await troubledSite();
  const seenByHall = hall.passwordsSeen;
  const { page, frame, device, press, openSettings, saved, changes, save, shootDialog } = await startUi([block], {
    storage,
  });
  await page.setViewportSize({ width: 1100, height: 3000 });
  const shows = (name, text) => expect.poll(() => device(name).textContent()).toContain(text);
  await openSettings(new RegExp(`${former}.*${hall.fingerprint}`));
  await shows('Ceiling', 'It needs a password');
  await shows('Chapel', 'switched to Secure');
  await shows('Store', 'Third-party access is off');
  await shows('Studio', 'The password was refused');
  await shows('Yard', 'column Fingerprint');
  expect([hall.passwordsSeen, await changes()]).toEqual([seenByHall, expect.stringContaining('No accessory changes')]);
  await shootDialog('settings-secure-problems');

  await press('Hall', 'Accept the new certificate');
  await shows('Hall', 'not been sent this password');
  await press('Hall', 'Test');
  await shows('Hall', 'The password is accepted');

  await device('Studio').getByLabel('Its own password').pressSequentially('Studio-one-4');
  expect([studio.passwordsSeen, store.passwordsSeen]).toEqual([1, 1]);
  await press('Studio', 'Test');
  await shows('Studio', 'The password is accepted');
  await press('Studio', 'Edit');

  await press('Foyer', 'Change the host');
  await press('Chapel', 'Change the host');
  await press('Chapel', 'Test');
  await shows('Chapel', 'Nothing was sent');
  await frame.getByLabel('Host', { exact: true }).fill(`${ceiling.host}:${ceiling.port}`);
  await frame.getByText('Add host').click();
  const ownPassword = device('https://').getByLabel('Its own password');
  await ownPassword.pressSequentially('Ceiling-');
  await frame.locator('#note:empty').waitFor({ state: 'attached' });
  await page.keyboard.type('one-6');
  await shootDialog('settings-secure-mending');
  expect([chapel.passwordsSeen, foyer.passwordsSeen, ceiling.passwordsSeen]).toEqual([0, 0, 0]);

  await press('https://', 'Test');
  await frame.locator('.ssc-device', { hasText: 'serial 106' }).getByText('The password is accepted').waitFor();
  await frame.getByLabel('Shared password').fill(password);
  await press('Chapel', 'Test');
  await shows('Chapel', 'The password is accepted');
  expect([foyer.passwordsSeen, store.passwordsSeen, await frame.locator('img').count()]).toEqual([0, 1, 0]);

  await save();
  await expect
    .poll(() => saved())
    .toEqual({
      ...block,
      devices: [
        entry(hall, { name: 'Hall', fingerprint: hall.fingerprint }),
        { name: 'Chapel', host: `${chapel.host}:${chapel.port}` },
        { name: 'Foyer', host: `${foyer.host}:${foyer.port}`, serial: '103' },
        entry(studio, { name: 'Studio', password: 'Studio-one-4' }),
        entry(store, { name: 'Store' }),
        { host: `${ceiling.host}:${ceiling.port}`, password: 'Ceiling-one-6' },
      ],
    });
});

it('says so in German too, and fits a phone', async () => {
  const { block, storage } = await troubledSite();
  const ui = await startUi([block], { storage, lang: 'de' });
  await ui.page.setViewportSize({ width: 375, height: 4600 });
  await ui.openSettings(/Sein Zertifikat hat sich geändert/);
  expect(await ui.overflow()).toBe(0);
  await ui.shootDialog('settings-secure-problems-de');

  await ui.press('Hall', 'Neues Zertifikat akzeptieren');
  await ui.press('Hall', 'Testen');
  await ui.device('Hall').getByText('Das Passwort wird angenommen').waitFor();
  await ui.press('Chapel', 'Host ändern');
  await ui.press('Chapel', 'Testen');
  await ui.device('Chapel').getByText('Nichts gesendet').waitFor();
  await ui.shootDialog('settings-secure-mending-de');
  await ui.press('Ceiling', 'Hinzufügen');
  await ui.frame.locator('#options').getByRole('button', { name: 'Entfernen' }).click();
  await ui.device('https://').getByText('Es braucht ein Passwort: das für').waitFor();
  await ui.shootDialog('settings-secure-no-password-de');
});
