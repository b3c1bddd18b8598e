import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { advertise } from '../../src/simulator';
import { MARKUP } from '../support/browser';
import { entry, startHomebridge } from '../support/homebridge';
import { closing, folder, start } from '../support/real';
import { startUi } from '../support/settings-ui';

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
  const { frame, device, press, openSettings, saved, changes, save, shootDialog } = await startUi(blocks);
  await openSettings(/SL MCR 4 DW.*1\. Lectern: 80 %.*4\. Spare: off/);
  await frame.getByText('child bridge before you make scenes').waitFor();
  await shootDialog('settings-new');
  await press('Hall', 'Identify');
  await expect.poll(() => hall.get('/device/identification/visual')).toBe(true);
  await press('Hall', 'Add');
  await expect.poll(() => device('Hall').textContent()).toContain('In HomeKit through its entry');
  expect(await device('Foyer').textContent()).toContain('In HomeKit through the search');
  await device('Hall').getByLabel('4. Spare').uncheck();
  await frame.getByRole('button', { name: 'Add a switch for each room' }).click();
  await expect.poll(changes).toContain("No room's switch reaches these devices: Hall.");

  await press('Hall', 'Edit');
  await device('Hall').getByLabel('Room').fill('Main Hall');
  sims.push(await start('SLDW', { name: MARKUP }));
  await frame.getByText('Search again').click();
  await device(MARKUP).waitFor();
  await expect.poll(changes).toContain('Main Hall Microphones');
  await frame.getByLabel('Host', { exact: true }).fill('10.20.0.11, 10.20.0.12');
  await frame.getByText('Add host').click();
  await frame.locator('#note.alert-danger').waitFor();
  expect([await frame.locator('img').count(), sims.flatMap((sim) => sim.subscribers)]).toEqual([0, []]);

  await frame.getByLabel('Live: linked and not muted').check();
  await frame.getByLabel('A switch is on when').selectOption('muted');
  await expect.poll(changes).toContain('This reverses every scene');
  await frame.getByRole('button', { name: 'Undo last change' }).last().click();
  await expect.poll(changes).not.toContain('This reverses every scene');
  expect(saved()).toEqual(blocks[0]);
  await press('Foyer', 'Edit');
  await device('Foyer').getByLabel('Room').pressSequentially('Store');
  await frame.getByLabel('Name in the log').fill('Microphones');
  await save();
  await expect
    .poll(() => saved())
    .toEqual({
      ...blocks[0],
      name: 'Microphones',
      discover: true,
      roomAccessories: true,
      devices: [
        { name: 'Hall', host: hall.host, port: hall.port, serial: hall.serial, room: 'Main Hall' },
        { name: 'Foyer', host: foyer.host, port: foyer.port, serial: foyer.serial, room: 'Store' },
      ],
      exclude: ['1050000200-4'],
      sensors: ['lowBattery', 'live'],
    });
  expect(saved(1)).toEqual(blocks[1]);
});

/** A site that Homebridge has run on. Its Hall has since died, its Studio was discovered, and a spare has come. */
async function siteInUse() {
  const values = { '/rx1/name': 'Lectern', '/rx2/name': 'Panel' };
  const [hall, chapel, studio] = [
    await start('SLDW2CH', { serial: '1050000200', values }),
    await start('SLDW', { serial: '1050000100' }),
    await start('SLDW', { serial: '1050000400', name: 'Studio' }),
  ];
  const announced = [studio];
  const block = {
    platform: 'SennheiserSSC',
    name: 'Sennheiser',
    discoverVia: closing(await advertise(announced)).via,
    devices: [
      entry(hall, { serial: hall.serial, name: 'Hall', room: 'Main Hall' }),
      entry(chapel, { serial: chapel.serial, name: 'Altar', room: 'Chapel' }),
    ],
    roomAccessories: true,
    identifySwitches: 'none',
  };
  const bridge = await startHomebridge({ ...block, discover: true });
  await expect.poll(() => bridge.home.list()).toHaveLength(6);
  await bridge.stop();
  await hall.close();
  const spare = await start('SLDW2CH', { serial: '1050000900', name: 'Spare' });
  announced.push(spare);
  return { block, bridge, spare };
}

it('the page shows what a restart will hand over, retire and remove, and the restart does that', async () => {
  const { block, bridge, spare } = await siteInUse();
  const ids = bridge.home.ids()['1050000200-1'];
  const { frame, device, press, openSettings, saved, changes, save, shootDialog } = await startUi([block], bridge);
  await openSettings(/not available/);
  expect([await changes(), await frame.getByLabel('Replaces…').count()]).toEqual([
    expect.stringContaining('No accessory changes'),
    1,
  ]);
  await shootDialog('settings-dead-unit');

  await device('Spare').getByLabel('Replaces…').selectOption('1050000200');
  await expect.poll(changes).toContain('Hall Lectern: from serial 1050000200 to 1050000900');
  await press('Hall', 'Undo replacement');
  await expect.poll(changes).toContain('No accessory changes');
  await device('Hall').getByLabel('Replace with…').selectOption('1050000900');
  await expect.poll(changes).toContain('2 to hand over');

  await frame.getByLabel('Add supported devices that are found').check();
  await frame.getByLabel('Add supported devices that are found').uncheck();
  await expect.poll(changes).toContain('Studio: its device was discovered, and discovery is switched off');
  await frame.locator('#options').getByText('1 to retire').waitFor();
  await shootDialog('settings');
  await frame.getByRole('button', { name: 'Remove now' }).click();
  await expect.poll(changes).toContain('1 to remove');
  expect(saved()).toEqual(block);
  await save();
  await expect.poll(() => saved().discover).toBe(false);

  await bridge.restart(saved());
  await bridge.shows(['1050000100-1', '1050000900-1', '1050000900-2', 'room-chapel', 'room-main hall']);
  expect([bridge.home.ids()['1050000900-1'], await bridge.home.write('room-main hall', 'on', false)]).toEqual([ids, 0]);
  expect(spare.transmitter(1).muted).toBe(true);
});

it('the page speaks German, and fits a phone in the dark', async () => {
  const { block, bridge } = await siteInUse();
  const ui = await startUi([{ ...block, discover: false }], { storage: bridge.storage, lang: 'de' });
  await ui.page.emulateMedia({ colorScheme: 'dark' });
  await ui.page.setViewportSize({ width: 375, height: 3200 });
  await ui.openSettings(/Nicht verfügbar/);
  await ui.press('Altar', 'Bearbeiten');
  await ui.device('Spare').getByLabel('Ersetzt …').selectOption('1050000200');
  await expect.poll(ui.changes).toMatch(/1 auszumustern.*Entfällt am.*2 zu übergeben/);
  expect(await ui.overflow()).toBe(0);
  await ui.shootDialog('settings-phone-dark');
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
  const { storage, device, press, openSettings, saved, save } = await startUi([
    { platform: 'SennheiserSSC', name: 'Sennheiser', discoverVia: via, devices },
  ]);
  await openSettings(/In HomeKit through/);
  await press('Chapel', 'Leave out');
  await expect.poll(() => device('Chapel').textContent()).toContain('Not in HomeKit: it is excluded');
  expect(await device('Hall').textContent()).toContain('In HomeKit through');
  await press('Chapel', 'Add');
  await expect.poll(() => device('Chapel').textContent()).toContain('In HomeKit through');
  await save();
  await expect.poll(() => saved()).toMatchObject({ exclude: [], devices });

  const bridge = await startHomebridge({ devices }, { storage: folder() });
  await bridge.shows(['2-1', '2-2', '2-3', '2-4']);
  cpSync(join(bridge.storage, 'accessories'), join(storage, 'accessories'), { recursive: true });
  await bridge.stop();
  await sim.close();
  await openSettings(/serial 2/);
  await device('Spare').getByLabel('Replaces…').selectOption('2');
  await expect.poll(() => device('Hall').textContent()).toContain('Takes the place of');
  await save();
  await expect
    .poll(() => saved().devices)
    .toEqual(devices.map((entry) => ({ ...entry, port: spare.port, serial: '7', replaces: '2' })));
});
