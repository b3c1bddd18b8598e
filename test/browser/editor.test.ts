import { describe, expect, it } from 'vitest';
import { advertise } from '../../src/simulator';
import { MARKUP, shoot } from '../support/browser';
import { editor, node } from '../support/editor';
import { device } from '../support/node-red';
import { closedPort, closing, HOSTS, start } from '../support/real';

describe.each([
  ['4', { host: HOSTS.current }],
  ['5-light', { host: HOSTS.next, colorScheme: 'light' }],
  ['5-dark', { host: HOSTS.next, colorScheme: 'dark' }],
])('in Node-RED %s', (look, options) => {
  it('a user adds a device, picks an address, deploys and sees the value', async () => {
    const sims = [await start('SLDW4CH', { name: 'Hall' }), await start('CHG4N', { name: 'Foyer' })];
    const settings = { sscDiscoverVia: closing(await advertise(sims)).via };
    const { page, tray, edit, done, shut, shows, offered } = await editor([node('subscribe', 1)], {
      ...options,
      settings,
    });
    expect(await page.locator('html.nr-theme-dark').count()).toBe(look === '5-dark' ? 1 : 0);
    await edit('subscribe');
    await page.click('#node-input-btn-device-add');
    await page.click('#ssc-discover');
    await page.locator('#ssc-result .ssc-row').first().waitFor();
    await shoot(tray, `discover-${look}`);
    await page.locator('#ssc-result .ssc-row', { hasText: 'Hall' }).click();
    await shows('#ssc-result', 'Firmware 3.0.1');
    expect(await page.inputValue('#node-config-input-serial')).toBe(sims[0].serial);
    await shoot(tray, `device-${look}`);
    await shut('#node-config-dialog-ok');

    await page.fill('#node-input-address', 'battery level');
    await expect.poll(offered).toEqual(expect.arrayContaining(['/mates/tx*/bat_gauge', '/mates/tx4/bat_gauge']));
    expect(await offered()).not.toContain('/bays/bat_gauge');
    await page.click('[data-address="/mates/tx2/bat_gauge"]');
    await shows('#ssc-details', 'Number · 0 to 100 %Now: 80 %');
    await shoot(tray, `picker-${look}`);
    await done();
    await page.click('#red-ui-header-button-deploy');
    await shows('g[id="subscribe"] .red-ui-flow-node-status-label', '80 %');
    await shows('g[id="subscribe"] .red-ui-flow-node-label', 'watch Battery level, channel 2');
    await shoot(page, `flow-${look}`);
  });

  it('the dialogs fit the address, and work while the device is off', async () => {
    const off = device('rx', { host: '127.0.0.1', port: await closedPort() }, { name: 'Chapel', product: 'SLDW' });
    const { page, tray, edit, done, shows, offered, saved } = await editor(
      [off, ...['set', 'get', 'trigger', 'control'].map((type, i) => node(type, i + 1, { device: 'rx' }))],
      options,
    );
    await edit('set');
    expect(await offered()).toEqual(expect.not.arrayContaining(['/mates/tx1/bat_gauge']));
    await page.fill('#node-input-address', 'restart');
    for (const key of ['ArrowDown', 'Enter']) await page.press('#node-input-address', key);
    expect([await page.inputValue('#node-input-address'), await page.isVisible('#ssc-warning')]).toEqual([
      '/device/reset',
      true,
    ]);
    await page.check('#node-input-allowDisruptive');
    await shoot(tray, `consent-${look}`);
    await page.click('[data-address="/brightness"]');
    await page.locator('#ssc-slider').fill('40');
    expect([await page.inputValue('#node-input-value'), await page.isVisible('#ssc-consent')]).toEqual(['40', false]);
    await shoot(tray, `range-${look}`);
    await page.click('[data-address="/rx1/mute_mode"]');
    await page.click('.red-ui-typedInput-option-trigger');
    await page.locator('.red-ui-typedInput-options a:visible', { hasText: 'push to talk' }).click();
    await shows('#ssc-now', 'does not answer');
    await shoot(tray, `set-${look}`);
    await done();
    await edit('set');
    await done();
    expect(await saved('set')).toMatchObject({
      address: '/rx1/mute_mode',
      value: '2',
      valueType: 'option',
      allowDisruptive: false,
    });
    await shows('g[id="set"] .red-ui-flow-node-label', 'set Mute button mode: push to talk');

    await edit('get');
    await page.fill('#node-input-address', '/newer/firmware');
    await shows('#ssc-details', 'used as typed');
    await shoot(tray, `get-${look}`);
    await done();

    await edit('trigger');
    await shoot(tray, `trigger-${look}`);
    await page.check('#node-input-allDevices');
    await page.check('#ssc-events input[value="battery-low"]');
    await page.fill('#node-input-lowBattery', '30');
    await done();
    expect(await saved('trigger')).toMatchObject({ allDevices: true, events: ['battery-low'], lowBattery: '30' });

    await edit('control');
    await page.selectOption('#node-input-action', 'power-off');
    expect(await page.isVisible('#ssc-warning')).toBe(true);
    await shoot(tray, `control-${look}`);
    await done();
    expect(
      await page.evaluate(() => ['set', 'get', 'trigger', 'control'].map((id) => RED.nodes.node(id).valid)),
    ).toEqual([true, true, true, true]);
  });
});

it('opening and closing a dialog keeps what a hand-written flow means', async () => {
  const sim = await start('SLDW');
  const nodes = [
    node('set', 1, { device: 'rx', address: '/audio/out1/gain_db', value: '-6 dB', valueType: 'str' }),
    node('subscribe', 2, { device: 'rx', address: 'brightness' }),
    node('trigger', 3, { allDevices: true }),
    node('set', 4, { id: 'plain', device: 'rx' }),
  ];
  const { page, edit, done, saved } = await editor([device('rx', sim), ...nodes]);
  expect(
    await page.evaluate(() => ['rx', 'set', 'subscribe', 'trigger', 'plain'].map((id) => RED.nodes.node(id).valid)),
  ).not.toContain(false);
  for (const each of nodes) {
    await edit(each.id);
    await done();
    expect(await saved(each.id)).toMatchObject(each);
  }
  expect([await saved('subscribe'), await saved('plain')]).toMatchObject([
    { initial: true },
    { value: 'payload', valueType: 'msg' },
  ]);
});

it('speaks German, behind a login and under another admin root', async () => {
  const sim = await start('SLDW2CH');
  const { hashSync } = await import('bcryptjs');
  const settings = {
    httpAdminRoot: '/red',
    adminAuth: { type: 'credentials', users: [{ username: 'admin', permissions: '*', password: hashSync('test', 4) }] },
  };
  const flows = [device('rx', sim), node('get', 1, { device: 'rx' }), node('trigger', 2, { device: 'rx' })];
  const { page, tray, edit, done, shows, offered } = await editor(flows, {
    settings,
    root: '/red',
    login: { username: 'admin', password: 'test' },
    locale: 'de-DE',
  });
  await edit('get');
  await page.fill('#node-input-address', 'Akkustand');
  await expect.poll(offered).toEqual(['/mates/tx*/bat_gauge', '/mates/tx1/bat_gauge', '/mates/tx2/bat_gauge']);
  await page.click('[data-address="/mates/tx*/bat_gauge"]');
  await shows('#ssc-now', 'Aktuell: 80 %, 80 %');
  await shoot(tray, 'picker-de');
  await done();
  await shows('g[id="get"] .red-ui-flow-node-label', 'Akkustand, alle Kanäle');
  await edit('trigger');
  await shoot(tray, 'trigger-de');
  expect(await page.evaluate(() => RED.nodes.getNodeHelp('ssc-get'))).toContain('Liest den Wert');
});

it('the picker says so if a device is online and ignores the address', async () => {
  const sim = await start('SLDW', { quirks: { deaf: ['/audio/low_cut'] } });
  const { page, tray, edit, shows } = await editor([device('rx', sim), node('get', 1, { device: 'rx' })]);
  await edit('get');
  await page.fill('#node-input-address', 'low cut');
  await page.click('[data-address="/audio/low_cut"]');
  await shows('#ssc-now', 'The device is online, but has not answered this.');
  await shoot(tray, 'picker-ignored');
});

it('a device whose name is markup stays text', async () => {
  const sim = await start('SLDW', { name: MARKUP, values: { '/device/identity/version': MARKUP } });
  const settings = { sscDiscoverVia: closing(await advertise([sim])).via };
  const { page, edit, done, shut, shows } = await editor(
    [node('subscribe', 1, { address: '/device/name' }), node('trigger', 2, { allDevices: true })],
    { settings },
  );
  await edit('subscribe');
  await page.click('#node-input-btn-device-add');
  await page.click('#ssc-discover');
  await page.locator('#ssc-result .ssc-row', { hasText: MARKUP }).click();
  await shows('#ssc-result', `Firmware ${MARKUP}`);
  await shut('#node-config-dialog-ok');
  await shows('#ssc-now', MARKUP);
  await done();
  await edit('trigger');
  await page.uncheck('#node-input-allDevices');
  await page.selectOption('#node-input-device', { label: MARKUP });
  await done();
  await page.click('#red-ui-header-button-deploy');
  await shows('g[id="subscribe"] .red-ui-flow-node-status-label', '<img src=x');
  await shows('g[id="trigger"] .red-ui-flow-node-label', MARKUP);
  await page.evaluate(() => RED.actions.invoke('core:show-config-tab'));
  expect(await page.locator('img[src="x"]').count()).toBe(0);
});

it.each([
  ['4', { host: HOSTS.current }],
  ['5-dark', { host: HOSTS.next, colorScheme: 'dark', locale: 'de' }],
])('in Node-RED %s, a user fills a venue, picks a room and checks it', async (look, options) => {
  const place = (name, room) => ({ name, values: { '/device/location': room } });
  const sims = [
    await start('SLDW4CH', place('Rack', 'Hall')),
    await start('CHG4N', place('Foyer', 'Hall')),
    await start('EWDX2CH', place(look === '4' ? 'Altar' : MARKUP, 'Chapel')),
  ];
  const settings = { sscDiscoverVia: closing(await advertise(sims)).via };
  const { page, tray, edit, done, shut, saved } = await editor(
    [node('check', 1), node('settings', 2), node('board', 3)],
    { ...options, settings },
  );
  await edit('check');
  await page.click('#node-input-btn-venue-add');
  await page.click('#ssc-discover');
  await expect.poll(() => page.locator('.ssc-seen-row').count()).toBe(3);
  await page.click('#ssc-add-all');
  const csv = `Name;Host;Port;Room\r\nSpare;127.0.0.1;${await closedPort()};Store\r\n`;
  await page.setInputFiles('#ssc-file', { name: 'campus.csv', mimeType: 'text/csv', buffer: Buffer.from(csv) });
  await expect.poll(() => page.locator('#ssc-devices').textContent()).toMatch(/✗(.*✓){3}/);
  expect(await page.locator('img[src="x"]').count()).toBe(0);
  await shoot(tray, `venue-${look}`);
  await shut('#node-config-dialog-ok');
  await expect
    .poll(() => page.locator('#ssc-rooms option').allTextContents())
    .toEqual(expect.arrayContaining(['Chapel', 'Hall', 'Store']));
  await page.selectOption('#ssc-rooms', 'Hall');
  await shoot(tray, `check-${look}`);
  await done();
  const check = await saved('check');
  expect(check).toMatchObject({ room: 'Hall', device: '' });
  expect((await saved(check.venue)).devices.map(({ serial }) => serial).sort()).toEqual([
    ...sims.map(({ serial }) => serial).sort(),
    undefined,
  ]);
  for (const id of ['settings', 'board']) {
    await edit(id);
    await page.selectOption('#node-input-venue', check.venue);
    await shoot(tray, `${id}-node-${look}`);
    await done();
    expect(await page.evaluate((each) => RED.nodes.node(each).valid, id)).toBe(true);
  }
});

it('a search word is no address, and a new host clears the serial', async () => {
  const sim = await start('SLDW', { serial: '1' });
  const { page, edit, done, shut, saved } = await editor([
    device('d', sim, { serial: '1', mac: '00:1B:66:00:00:01' }),
    node('get', 1, { device: 'd', address: '' }),
  ]);
  await edit('get');
  await page.fill('#node-input-address', 'battery');
  await page.press('#node-input-address', 'Enter');
  await page.click('#node-input-btn-device-edit');
  await page.fill('#node-config-input-host', '127.0.0.2');
  await shut('#node-config-dialog-ok');
  await done();
  expect(await saved('d')).toMatchObject({ host: '127.0.0.2', serial: '', mac: '' });
  const { address, valid } = await page.evaluate(() =>
    (({ address, valid }) => ({ address, valid }))(RED.nodes.node('get')),
  );
  expect(valid && !address.includes('/bat_')).toBe(false);
});

it.each([
  ['4', { host: HOSTS.current }],
  ['5-dark-de', { host: HOSTS.next, colorScheme: 'dark', locale: 'de' }],
])('in Node-RED %s, a new control node asks where to act, and an import loses no row', async (look, options) => {
  const sim = await start('SLDW4CH', { name: 'Rack' });
  const venue = { id: 'v', type: 'ssc-venue', name: 'Campus', devices: [] };
  const { page, tray, edit, done, shut, saved, shows } = await editor(
    [venue, node('control', 1, { venue: 'v', scopeFrom: 'ask', action: 'mute' })],
    options,
  );
  const isValid = () => page.evaluate(() => RED.nodes.node('control').valid);
  expect(await page.evaluate(() => RED.nodes.getType('ssc-control').defaults.scopeFrom.value)).toBe('ask');
  await edit('control');
  await page.click('#node-input-btn-venue-edit');
  const host = `127.0.0.1:${sim.port}`;
  const csv = `IP,Room No.,Channels,Notes\n${host},Hall,1-2,\n${host},Foyer,3-4,\n#N/A,Chapel,,`;
  await page.setInputFiles('#ssc-file', { name: 'campus.csv', mimeType: 'text/csv', buffer: Buffer.from(csv) });
  await shows('#ssc-result', 'Not used: "Notes"');
  await expect.poll(() => page.locator('#ssc-devices').textContent()).toMatch(/(✓.*){2}/);
  await shoot(tray, `import-${look}`);
  await shut('#node-config-dialog-ok');
  await expect.poll(() => page.locator('#ssc-rooms option').count()).toBe(3);
  await shoot(tray, `where-${look}`);
  await done();
  expect((await saved('v')).devices).toMatchObject([
    { room: 'Chapel' },
    { room: 'Hall', channels: '1-2' },
    { room: 'Foyer', channels: '3-4' },
  ]);
  expect([(await saved('control')).scopeFrom, await isValid()]).toEqual(['ask', false]);

  for (const [choose, fields] of [
    [() => page.selectOption('#ssc-where', 'room'), { scopeFrom: 'ask', room: '' }],
    [() => page.fill('#node-input-room', 'Hall'), { scopeFrom: 'node', room: 'Hall' }],
    [() => page.selectOption('#ssc-where', 'payload'), { scopeFrom: 'payload', room: 'Hall' }],
    [() => page.selectOption('#ssc-where', 'all'), { scopeFrom: 'node', room: '' }],
  ]) {
    await edit('control');
    await choose();
    await done();
    expect(await saved('control')).toMatchObject(fields);
  }
  await edit('control');
  await page.selectOption('#ssc-where', 'target');
  await page.fill('#node-input-except', 'Chair');
  await page.selectOption('#node-input-action', 'pause');
  await shoot(tray, `pause-${look}`);
  await done();
  expect(await saved('control')).toMatchObject({ scopeFrom: 'target', except: 'Chair', action: 'pause' });
});

it.each([
  ['4', { host: HOSTS.current }],
  ['5-dark-de', { host: HOSTS.next, colorScheme: 'dark', locale: 'de' }],
])('in Node-RED %s, a bridge node takes only a status topic', async (look, options) => {
  const { page, tray, edit, done, saved } = await editor([node('bridge', 1, { wires: [[], []] })], options);
  const field = page.locator('#node-input-statusTopic');
  await edit('bridge');
  await shoot(tray, `bridge-node-${look}`);
  await field.fill('north');
  await field.blur();
  await expect.poll(() => field.getAttribute('class')).toContain('input-error');
  await field.fill('speechline/bridge/north/status');
  await done();
  expect((await saved('bridge')).statusTopic).toBe('speechline/bridge/north/status');
  expect(await page.evaluate(() => RED.nodes.node('bridge').valid)).toBe(true);
});
