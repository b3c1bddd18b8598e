import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { advertise } from '../../src/simulator';
import { MARKUP, shoot } from '../support/browser';
import { editor, node } from '../support/editor';
import { device } from '../support/node-red';
import { closedPort, closing, folder, HOSTS, start } from '../support/real';

const LOOKS = [
  ['4', { host: HOSTS.current }],
  ['4-de', { host: HOSTS.current, locale: 'de' }],
  ['5-light', { host: HOSTS.next, colorScheme: 'light' }],
  ['5-dark-de', { host: HOSTS.next, colorScheme: 'dark', locale: 'de' }],
];
const SAVE = '#node-config-dialog-ok';
const CANCEL = '#node-config-dialog-cancel';

const at = ({ host, port }, more?) => ({ host, port, ...more });
const address = ({ host, port }) => `${host}:${port}`;
const nowhere = async () => ({ host: '127.0.0.1', port: await closedPort() });
const announcing = async (sims) => ({ sscDiscoverVia: closing(await advertise(sims)).via });

/** Entries at which nothing answers. */
async function silentEntries(count, fields = (i) => ({ name: `Rack ${i + 1}` })) {
  const port = await closedPort();
  return Array.from({ length: count }, (_, i) => ({
    host: `127.0.${1 + (i >> 7)}.${1 + (i % 128)}`,
    port,
    ...fields(i),
  }));
}

/** An editor with the venue `v`, whose dialog `open` opens. */
async function venueEditor(fields, options?, ...others) {
  const venue = { id: 'v', type: 'ssc-venue', name: 'Campus', ...fields };
  const tools = await editor([venue, node('check', 1, { venue: 'v' }), ...others], options);
  const { page, shut, saved } = tools;
  const rows = page.locator('#ssc-devices tr');
  const cell = (index, field) => rows.nth(index).locator(`[data-field="${field}"]`);
  return {
    ...tools,
    rows,
    cell,
    async open(id = 'v', type = 'ssc-venue') {
      await page.evaluate(([type, id]) => RED.editor.editConfig('', type, id), [type, id]);
      await page.locator('.red-ui-tray :focus').waitFor({ state: 'attached' });
      await page.waitForTimeout(400);
    },
    column: (field) =>
      page.locator(`#ssc-devices [data-field="${field}"]`).evaluateAll((inputs) => inputs.map(({ value }) => value)),
    says: (index, text) => expect.poll(() => rows.nth(index).textContent()).toContain(text),
    answered: () => expect.poll(() => page.locator('#ssc-devices').textContent()).not.toContain('…'),
    scrollTop: () => page.locator('.ssc-table').evaluate((box) => box.scrollTop),
    async save() {
      await shut(SAVE);
      return (await saved('v')).devices;
    },
    async scan(...sims) {
      await page.fill('#ssc-scan-range', sims.map(address).join(','));
      await page.click('#ssc-scan');
      await page.locator('#ssc-scan:enabled').waitFor();
    },
    importCsv: (text) =>
      page.setInputFiles('#ssc-file', { name: 'campus.csv', mimeType: 'text/csv', buffer: Buffer.from(text) }),
    async paste(input, text) {
      await page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
      await page.evaluate((each) => navigator.clipboard.writeText(each), text);
      await input.click();
      await page.keyboard.press('ControlOrMeta+V');
    },
    /** Keeps the next request to a route on its way. The result lets it go, and waits for the answer. */
    async holdBack(route) {
      let letGo;
      let delivered;
      const mayGo = new Promise((resolve) => (letGo = resolve));
      const isDelivered = new Promise((resolve) => (delivered = resolve));
      let isFirst = true;
      const hold = async (request) => {
        if (!isFirst) return request.continue();
        isFirst = false;
        await mayGo;
        await request.fulfill({ response: await request.fetch() });
        delivered();
      };
      await page.route(`**/ssc/${route}*`, hold);
      return async () => {
        letGo();
        await isDelivered;
        await page.waitForTimeout(200);
      };
    },
  };
}

describe('while answers arrive', () => {
  it('a room that is typed after the host is kept, and Ctrl-Enter saves it unblurred', async () => {
    const sim = await start('SLDW');
    const { page, open, cell, says, saved } = await venueEditor({ devices: [] });
    await open();
    await page.getByRole('button', { name: /add a device/i }).click();
    await page.keyboard.type(address(sim));
    await page.locator('#ssc-devices').getByRole('textbox', { name: 'Room' }).click({ delay: 80 });
    await page.keyboard.type('Side ');
    await says(0, '✓ online');
    await page.keyboard.type('chapel');
    expect(await cell(0, 'room').inputValue()).toBe('Side chapel');
    await page.keyboard.press('Control+Enter');
    await expect.poll(async () => (await saved('v')).devices).toEqual([{ host: address(sim), room: 'Side chapel' }]);
  });

  it('text, caret and place outlast a probe, the deployed devices, a scan and an import', async () => {
    const [announced, scanned] = [await start('SLDW'), await start('CHG2N')];
    const devices = await silentEntries(40);
    const { page, open, rows, cell, holdBack, importCsv, scrollTop, save } = await venueEditor(
      { devices, discover: true },
      { settings: await announcing([announced]) },
    );
    const answers = [await holdBack('probe'), await holdBack('devices'), await holdBack('scan')];
    await open();
    await page.fill('#ssc-scan-range', address(scanned));
    await page.click('#ssc-scan');
    const room = cell(20, 'room');
    await room.click();
    await page.keyboard.type('[]');
    await page.keyboard.press('ArrowLeft');
    const place = async () => [await room.boundingBox(), await scrollTop()];
    const before = await place();
    const importFile = async () => {
      await importCsv(`Host,Room,Notes\n${address(devices[20])},Filed,\n#N/A,Chapel,\n#N/A,Crypt,`);
      await expect.poll(() => rows.count()).toBe(44);
    };
    for (const [i, arrive] of [...answers, importFile].entries()) {
      await arrive();
      await page.keyboard.type(String(i));
      expect(await place()).toEqual(before);
    }
    expect(await room.inputValue()).toBe('[0123]');
    await page.click('#ssc-add-all');
    expect(await save()).toContainEqual({ ...devices[20], room: '[0123]' });
  });

  it('a click that has begun is finished', async () => {
    const sim = await start('SLDW');
    const { page, open, rows, column, holdBack } = await venueEditor({ devices: await silentEntries(3) });
    const answers = [await holdBack('probe'), await holdBack('scan')];
    await open();
    await page.fill('#ssc-scan-range', address(sim));
    await page.click('#ssc-scan');
    await rows.nth(1).getByRole('button', { name: 'Remove' }).hover();
    await page.mouse.down();
    for (const arrive of answers) await arrive();
    await page.mouse.up();
    expect(await column('name')).toEqual(['Rack 1', 'Rack 3', '']);
    await page.getByRole('button', { name: 'Show them' }).click();
    expect((await column('host'))[0]).toBe(address(sim));
  });

  it('an answer for an older host is dropped, and the old host brings its serial back', async () => {
    const [old, charger] = [await start('SLDW'), await start('CHG2N')];
    const entry = at(old, { serial: old.serial });
    const { open, rows, cell, says, holdBack, save } = await venueEditor({ devices: [entry] });
    const answerForOldHost = await holdBack('probe');
    await open();
    await cell(0, 'host').fill(address(charger));
    await cell(0, 'host').press('Enter');
    await says(0, 'CHG 2N');
    await answerForOldHost();
    expect(await rows.textContent()).toContain('CHG 2N');
    await cell(0, 'host').fill(address(old));
    expect(await save()).toEqual([entry]);
  });

  it('an edited row stays, though it no longer fits the sort or the filter', async () => {
    const devices = await silentEntries(4, (i) => ({ room: ['Hall C', 'Hall A', 'Foyer', 'Hall B'][i] }));
    const { page, open, cell, column, holdBack } = await venueEditor({ devices });
    const answer = await holdBack('probe');
    await open();
    await page.fill('#ssc-filter', 'hall');
    await page.click('th[data-column="room"] button');
    await cell(0, 'room').fill('Vestry');
    await answer();
    await page.keyboard.press('Enter');
    expect(await column('room')).toEqual(['Vestry', 'Hall B', 'Hall C']);
  });
});

describe.each(LOOKS)('in Node-RED %s', (look, options) => {
  it('no way of saving passes what has been found', async () => {
    const sims = [await start('SLDW4CH', { name: 'Hall' }), await start('CHG4N', { name: MARKUP })];
    const { page, tray, open, rows, shut, shows, saved, answered, holdBack } = await venueEditor(
      { devices: [] },
      { ...options, settings: await announcing(sims) },
    );
    const offer = page.locator('#ssc-offer');
    const found = await holdBack('discover');
    await open();
    await shoot(tray, `venue-empty-${look}`);
    await page.click('#ssc-discover');
    await page.keyboard.press('Control+Enter');
    await shows('#ssc-offer', options.locale ? 'Die Suche läuft noch.' : 'The search is not over yet.');
    await shoot(tray, `venue-searching-${look}`);
    await found();
    await shows('#ssc-offer', ': 2.');
    await answered();
    expect(await rows.first().textContent()).toContain(options.locale ? 'nicht übernommen' : 'found, not yet added');
    expect(await page.locator('img[src="x"]').count()).toBe(0);
    await shoot(tray, `venue-offer-${look}`);

    const ways = [
      () => page.dblclick(SAVE),
      () => page.press('#ssc-filter', 'Control+Enter'),
      () => page.locator('#red-ui-editor-shade').dispatchEvent('click'),
    ];
    for (const trySaving of ways) {
      await offer.getByRole('button').last().click();
      expect(await offer.isVisible()).toBe(false);
      await trySaving();
      await page.waitForTimeout(400);
      expect(await offer.isVisible()).toBe(true);
    }
    await shut('#ssc-offer .primary');
    const { devices } = await saved('v');
    expect(devices.map(({ serial }) => serial).sort()).toEqual(sims.map(({ serial }) => serial));
  });

  it('a scan puts what is new, moved or replaced on top of a long list, and nothing is cut off', async () => {
    const [fresh, moved, spare, kept, filed, announced] = await Promise.all(
      ['SLDW4CH', 'EWDX2CH', 'SLDW2CH', 'SLCM2', 'CHG4N', 'SLDW'].map((model) => start(model)),
    );
    const inventory = join(folder(), 'campus.csv');
    writeFileSync(inventory, `host,room\n${address(filed)},Foyer\n`);
    const devices = [
      at(kept, { name: 'Ceiling microphone above the lectern', room: 'Großer Hörsaal der Theologischen Fakultät' }),
      ...(await silentEntries(115, (i) => ({ name: `Rack ${i + 1}`, room: `Seminar ${1 + (i >> 1)}` }))),
      at(await nowhere(), { serial: moved.serial, name: 'Pulpit', room: 'Nave' }),
      at(spare, { serial: '7', name: 'Lectern', room: 'Chapel' }),
    ];
    const { page, tray, open, rows, column, scan, answered, scrollTop, importCsv, shows } = await venueEditor(
      { devices, inventory, discover: true },
      { ...options, settings: await announcing([announced]) },
    );
    await open();
    await expect.poll(() => rows.count()).toBe(120);
    await answered();
    expect(await rows.first().textContent()).toContain(options.locale ? 'im Betrieb gefunden' : 'by the running venue');
    await rows.last().scrollIntoViewIfNeeded();
    await shoot(tray, `venue-end-${look}`);
    await scan(fresh, moved, spare);
    await answered();
    expect((await column('host')).slice(0, 3)).toEqual([devices[116], spare, fresh].map(address));
    expect([await rows.count(), await scrollTop()]).toEqual([121, 0]);
    const cutOff = await page
      .locator('#ssc-devices td:nth-child(7) > *, .ssc-table th')
      .evaluateAll((all) => all.filter((each) => each.scrollWidth > each.clientWidth).map((each) => each.textContent));
    expect(cutOff).toEqual([]);
    await rows.first().getByRole('checkbox').check();
    await shoot(tray, `venue-long-${look}`);

    await importCsv(`Host,Room,Notes\n${['A', 'B', 'C'].map((room) => `#N/A,${room},`).join('\n')}`);
    await shows('#ssc-result', 'Line 4');
    await page.click('th[data-column="room"] button');
    await shoot(tray, `venue-errors-${look}`);
    await page.click('#ssc-more');
    expect((await page.locator('#ssc-result').boundingBox()).height).toBeGreaterThan(100);
    await shoot(tray, `venue-errors-open-${look}`);
  });
});

describe('a device that was found', () => {
  it('by Enter in the field of the range gets a row', async () => {
    const sim = await start('SLDW');
    const { page, open, says } = await venueEditor({ devices: [] });
    await open();
    await page.fill('#ssc-scan-range', address(sim));
    await page.keyboard.press('Enter');
    await says(0, sim.serial);
  });

  it('is listed by typing its room, and the others may be left out', async () => {
    const sims = [await start('SLDW2CH'), await start('SLDW')];
    const { page, open, cell, column, scan, answered, shut, saved } = await venueEditor({ devices: [] });
    await open();
    await scan(...sims);
    await answered();
    await cell((await column('host')).indexOf(address(sims[0])), 'room').pressSequentially('Hall');
    await page.click(SAVE);
    await shut('#ssc-offer button:text("Save without them")');
    expect((await saved('v')).devices).toEqual([
      at(sims[0], { serial: sims[0].serial, mac: expect.stringMatching(/^02:/), room: 'Hall' }),
    ]);
  });

  it('is not offered if it is listed under a variable, left out, or removed', async () => {
    const [listed, excluded, removed] = [await start('SLDW'), await start('SLDW'), await start('SLDW')];
    const devices = [{ host: '${RX}' }];
    const { open, rows, column, scan, holdBack, save } = await venueEditor(
      { devices, exclude: [excluded.serial] },
      { env: { RX: address(listed) } },
    );
    const answer = await holdBack('probe');
    await open();
    await scan(listed, excluded, removed);
    await answer();
    await expect.poll(() => rows.count()).toBe(3);
    const index = (await column('host')).indexOf(address(removed));
    await rows.nth(index).getByRole('button', { name: 'Remove' }).dblclick();
    expect(await column('host')).toEqual([address(excluded), '${RX}']);
    expect(await save()).toEqual(devices);
  });

  it('is forgotten by saving, and not by Cancel, which undoes all else too', async () => {
    const [listed, found] = [await start('SLDW'), await start('SLDW')];
    const devices = [at(listed, { room: 'Hall' })];
    const responder = closing(await advertise([found]));
    const { red, open, rows, cell, shut, saved, save } = await venueEditor(
      { devices, discover: true },
      { settings: { sscDiscoverVia: responder.via } },
    );
    const deployed = async () => (await (await fetch(`${red.url}/ssc/devices?id=v`)).json()).devices.length;
    await expect.poll(deployed).toBe(2);
    found.switchOff();
    const removeFound = async () => {
      await open();
      await rows.filter({ hasText: 'found by the running venue' }).getByRole('button', { name: 'Remove' }).click();
    };
    await removeFound();
    await cell(0, 'room').fill('Foyer');
    await shut(CANCEL);
    expect([await deployed(), (await saved('v')).devices]).toEqual([2, devices]);
    await removeFound();
    expect(await save()).toEqual(devices);
    await expect.poll(deployed).toBe(1);
  });
});

describe('one click', () => {
  const ACCEPT_UNIT = { name: 'Accept this unit' };
  const ACCEPT_ADDRESS = { name: 'Accept new address' };
  const halves = (entry) => [
    { ...entry, name: 'Rack', room: 'Hall', channels: '1-2' },
    { ...entry, name: 'Rack', room: 'Foyer', channels: [3, 4] },
  ];

  it('accepts a spare in all rows of its receiver, and takes it from the row that had it', async () => {
    const spare = await start('SLDW4CH', { serial: '2' });
    const store = await nowhere();
    const old = at(spare, { serial: '1', mac: '00:1b:66:00:00:01', product: 'SLDW2CH' });
    const { open, rows, says, shows, scan, answered, save } = await venueEditor({
      devices: [...halves(old), at(spare, { serial: '2' }), at(store, { serial: '2', name: 'Spare' })],
    });
    await open();
    await says(1, '✗ wrong unit');
    await scan(spare);
    await rows.getByRole('button', ACCEPT_UNIT).last().click();
    await shows('#ssc-result', 'has lost its serial: Spare');
    await answered();
    expect(await rows.filter({ hasText: '✓ online' }).count()).toBe(2);
    expect(await save()).toEqual([
      ...halves(at(spare, { serial: '2', mac: '02:00:00:00:00:02', product: 'SLDW4CH' })),
      at(store, { name: 'Spare' }),
    ]);
  });

  it('accepts the address at which a scan has found a unit, also for a row without its serial', async () => {
    const sim = await start('SLDW4CH');
    const [first, second] = halves(await nowhere());
    const { open, rows, says, scan, save } = await venueEditor({ devices: [{ ...first, serial: sim.serial }, second] });
    await open();
    await says(0, '✗ offline');
    await scan(sim);
    await says(0, `now at ${address(sim)}`);
    await rows.getByRole('button', ACCEPT_ADDRESS).click();
    await says(1, '✓ online');
    expect(await save()).toEqual([
      { ...first, ...at(sim), serial: sim.serial },
      { ...second, ...at(sim) },
    ]);
  });

  it('puts two units right that have traded addresses', async () => {
    const [a, b] = [await start('SLDW'), await start('SLDW')];
    const [hall, foyer] = [
      { serial: a.serial, room: 'Hall' },
      { serial: b.serial, room: 'Foyer' },
    ];
    const { open, rows, answered, save } = await venueEditor({ devices: [at(b, hall), at(a, foyer)] });
    await open();
    await answered();
    expect(await rows.getByRole('button', ACCEPT_UNIT).count()).toBe(0);
    await rows.first().getByRole('button', ACCEPT_ADDRESS).click();
    expect(await save()).toEqual([at(a, hall), at(b, foyer)]);
  });

  it('accepts the changes of all ticked rows, and overwrites no variable', async () => {
    const [spare, otherSpare, moved] = [await start('SLDW'), await start('SLDW'), await start('SLDW')];
    const devices = [
      { host: '${SPARE}', serial: '1' },
      at(otherSpare, { serial: '${SERIAL}' }),
      { host: '127.0.0.1', port: '${PORT}', serial: moved.serial },
    ];
    const env = { SPARE: address(spare), SERIAL: '2', PORT: String(await closedPort()) };
    const { page, tray, open, rows, scan, answered, save } = await venueEditor({ devices }, { env });
    await open();
    await answered();
    await scan(moved);
    await expect.poll(() => rows.filter({ hasText: /To accept, change \$\{(SERIAL|PORT)\}/ }).count()).toBe(2);
    await page.check('#ssc-tick-all');
    await shoot(tray, 'venue-variables');
    await page.click('#ssc-accept-ticked');
    expect(await save()).toMatchObject([{ host: '${SPARE}', serial: spare.serial }, devices[1], devices[2]]);
  });

  it('on saving accepts a spare and an address that a scan has just found', async () => {
    const [spare, moved] = [await start('SLDW'), await start('SLDW')];
    const devices = [at(spare, { serial: '1' }), at(await nowhere(), { serial: moved.serial })];
    const { page, open, scan, shut, saved } = await venueEditor({ devices });
    await page.route('**/ssc/probe', () => {});
    await open();
    await scan(spare, moved);
    await page.click(SAVE);
    await shut('#ssc-offer button:text("Accept and save")');
    expect((await saved('v')).devices).toEqual([spare, moved].map((sim) => at(sim, { serial: sim.serial })));
  });

  it.each([LOOKS[0], LOOKS[3]])('takes a charger for a receiver only in its own row (%s)', async (look, options) => {
    const [receiver, spare] = [await start('SLDW2CH', { serial: '1' }), await start('SLDW')];
    const devices = [at(receiver, { serial: '1' }), at(spare, { serial: '2' })];
    const { page, tray, open, rows, scan, says, shut, saved, save } = await venueEditor({ devices }, options);
    const acceptCharger = rows.filter({ hasText: 'CHG 2N' }).locator('[data-action="accept"]');
    await open();
    await says(0, '✓');
    await shut(CANCEL);
    await receiver.close();
    const charger = await start('CHG2N', { port: devices[0].port });

    await open();
    await scan(charger, spare);
    await says(0, options.locale ? 'andere Geräteart' : 'other kind of device');
    expect(await acceptCharger.getAttribute('title')).toMatch(/ SL MCR 2 DW 1$/);
    await shoot(tray, `venue-other-kind-${look}`);
    await page.click(SAVE);
    await shut('#ssc-offer button.primary');
    expect((await saved('v')).devices.map(({ serial }) => serial)).toEqual(['1', spare.serial]);

    await open();
    await acceptCharger.waitFor();
    await page.check('#ssc-tick-all');
    expect(await page.isHidden('#ssc-accept-ticked')).toBe(true);
    await acceptCharger.click();
    expect((await save())[0].serial).toBe(charger.serial);
  });

  it.each([LOOKS[0], LOOKS[3]])('in a device node accepts a spare or an address (%s)', async (look, options) => {
    const [spare, moved] = [await start('SLDW2CH', { serial: '2' }), await start('SLDW')];
    const { page, tray, open, shows, shut, saved } = await venueEditor(
      {},
      { ...options, settings: await announcing([moved]) },
      device('swapped', spare, { name: 'Rack', room: 'Hall', serial: '1', mac: '00:1b:66:00:00:01', product: 'SLDW' }),
      device('moved', await nowhere(), { serial: moved.serial }),
    );
    for (const id of ['swapped', 'moved']) {
      await open(id, 'ssc-device');
      await page.click('#ssc-test');
      await page.locator('.ssc-accept').waitFor();
      await shoot(tray, `device-${id}-${look}`);
      await page.click('.ssc-accept');
      await shows('#ssc-result.ssc-good', 'Firmware');
      expect(await page.locator('.ssc-accept').count()).toBe(0);
      await shut(SAVE);
    }
    expect([await saved('swapped'), await saved('moved')]).toMatchObject([
      { name: 'Rack', room: 'Hall', serial: '2', mac: '02:00:00:00:00:02', product: 'SLDW2CH' },
      { port: String(moved.port), serial: moved.serial },
    ]);
  });
});

it('a device node takes no serial from the test of an older host', async () => {
  const { page, open, shows, holdBack } = await venueEditor({}, {}, device('rx', await start('SLDW')));
  const answer = await holdBack('inspect');
  await open('rx', 'ssc-device');
  await page.click('#ssc-test');
  await page.fill('#node-config-input-host', '127.0.0.2');
  await answer();
  await shows('#ssc-result', 'Test again.');
  expect(await page.inputValue('#node-config-input-serial')).toBe('');
});

describe('rooms for many devices', () => {
  it('are set for ticked rows of a sorted and filtered list of 500, whose saved order stays', async () => {
    const sim = await start('SLDW');
    const devices = [...(await silentEntries(499)), at(sim, { name: 'Altar' })];
    const { page, open, rows, column, answered, save } = await venueEditor({ devices });
    const setRoom = async (room) => {
      await page.fill('#ssc-ticked-room', room);
      await page.keyboard.press('Enter');
    };
    await open();
    await answered();
    await page.selectOption('#ssc-status-filter', 'online');
    expect(await column('name')).toEqual(['Altar']);
    await page.check('#ssc-tick-all');
    await page.selectOption('#ssc-status-filter', 'silent');
    await page.dblclick('th[data-column="name"] button');
    expect((await column('name')).slice(0, 2)).toEqual(['Rack 499', 'Rack 498']);
    await rows.nth(1).getByRole('checkbox').click();
    await rows
      .nth(3)
      .getByRole('checkbox')
      .click({ modifiers: ['Shift'] });
    await setRoom('Hall');
    await page.fill('#ssc-filter', 'rack 10');
    await page.check('#ssc-tick-all');
    // Saving counts as pressing Set room.
    await page.fill('#ssc-ticked-room', 'Foyer');
    const roomOf = ({ name }) => {
      if (/^Rack 49[678]$/.test(name)) return { room: 'Hall' };
      return /^Rack 10/.test(name) ? { room: 'Foyer' } : {};
    };
    expect(await save()).toEqual(devices.map((entry) => ({ ...entry, ...roomOf(entry) })));
  });

  it('are typed with Enter between them, or pasted as a column', async () => {
    const devices = await silentEntries(5, () => ({ room: 'Old' }));
    const { page, open, cell, column, paste, shows, save } = await venueEditor({ devices });
    await open();
    await cell(3, 'room').selectText();
    await page.keyboard.type('D\nE\n');
    expect(await column('room')).toEqual(['Old', 'Old', 'Old', 'D', 'E']);
    await paste(cell(0, 'room'), 'A\r\n\r\n"Hall ""C""\nleft"\r\n');
    expect(await column('room')).toEqual(['A', '', 'Hall "C" left', 'D', 'E']);
    await paste(cell(4, 'name'), 'Rack\tNave\nLost\tCrypt');
    await shows('#ssc-result', 'no row could take them: 1.');
    expect((await save())[4]).toEqual({ ...devices[4], name: 'Rack', room: 'Nave' });
  });

  it('Ctrl-Z takes back a paste or Set room, and not what was typed in another row', async () => {
    const devices = await silentEntries(3, () => ({ room: 'Old' }));
    devices[0].serial = '7';
    const { page, open, cell, column, paste, save } = await venueEditor({ devices });
    const rooms = ['Old', 'Old', 'Crypt'];
    await open();
    await cell(2, 'room').selectText();
    await page.keyboard.type('Crypt');
    const lines = ['A', 'B', 'C', 'D'].map((room, i) => `${room}\t127.0.9.${i + 1}:${devices[0].port}`);
    await paste(cell(0, 'room'), lines.join('\n'));
    expect(await column('room')).toEqual(['A', 'B', 'C', 'D']);
    await page.keyboard.press('ControlOrMeta+Z');
    expect(await column('room')).toEqual(rooms);

    await page.check('#ssc-tick-all');
    await page.fill('#ssc-ticked-room', 'Nave');
    await page.click('#ssc-set-room');
    expect(await column('room')).toEqual(['Nave', 'Nave', 'Nave']);
    await page.keyboard.press('ControlOrMeta+Z');
    expect(await save()).toEqual(devices.map((device, i) => ({ ...device, room: rooms[i] })));
  });

  it('takes no file and no paste that is too large, and keeps its rows', async () => {
    const devices = await silentEntries(1);
    const { open, cell, paste, importCsv, shows, save } = await venueEditor({ devices });
    await open();
    await importCsv(' '.repeat(10_000_001));
    await shows('#ssc-result', 'Nothing was imported: the file is larger than 10 MB.');
    const hosts = Array.from({ length: 20_001 }, (_, i) => `127.1.${i >> 8}.${i % 256}:${devices[0].port}`);
    await paste(cell(0, 'host'), hosts.join('\n'));
    await shows('#ssc-result', 'Nothing was added: a venue takes at most 20000 rows.');
    expect(await save()).toEqual(devices);
  });

  it('hosts that are pasted into a new row overwrite nothing, and are saved last', async () => {
    const devices = await silentEntries(2);
    const hosts = [address(await start('SLDW')), address(await start('SLDW'))];
    const { page, open, cell, paste, says, save } = await venueEditor({ devices });
    await open();
    await page.click('#ssc-add-one');
    await paste(cell(0, 'host'), hosts.join('\n'));
    await says(1, '✓ online');
    expect(await save()).toEqual([...devices, ...hosts.map((host) => ({ host }))]);
  });
});

it('opening, sorting and saving keeps a hand-written venue as it is', async () => {
  const port = await closedPort();
  const written = {
    devices: [
      { host: ' 127.0.0.9 ', port: String(port), serial: 5, room: 101, channels: [3, 4], note: 'mine' },
      { host: '${RX}', port: '${PORT}' },
      '127.0.0.8',
      {},
      null,
    ],
    scan: '${RANGES}',
    exclude: [7, '8'],
    trace: '${TRACE}',
  };
  const listInVariable = { id: 'w', type: 'ssc-venue', devices: '${DEVICES}' };
  const { page, open, cell, shut, saved, save } = await venueEditor(
    { ...written, discover: 'false' },
    {},
    listInVariable,
  );
  await open();
  await page.click('th[data-column="host"] button');
  await shut(SAVE);
  expect(await saved('v')).toMatchObject({ ...written, discover: false });
  await open('w');
  await shut(SAVE);
  expect(await saved('w')).toMatchObject(listInVariable);
  await open();
  await cell(1, 'host').fill('${OTHER}:${PORT}');
  expect(await save()).toEqual(written.devices.with(1, { host: '${OTHER}', port: '${PORT}' }));
});
