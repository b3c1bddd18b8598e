import { describe, expect, it } from 'vitest';
import { advertise } from '../../src/simulator';
import { shoot } from '../support/browser';
import { editor, node } from '../support/editor';
import { device } from '../support/node-red';
import { closing, HOSTS, start } from '../support/real';

const PASSWORD = 'Simulated-1';
const SAVE = '#node-config-dialog-ok';
const FIELD = '#node-config-input-';
const at = ({ host, port }, more?) => ({ host, port, ...more });
const address = ({ host, port }) => `${host}:${port}`;

const LOOKS = [
  [
    'en',
    { host: HOSTS.current },
    {
      needs: 'needs a password',
      refused: 'password was refused',
      changed: 'certificate has changed',
      off: 'access is off',
      switched: 'only on HTTPS',
      kept: 'only to hosts that are deployed',
      tested: '2 of 4',
      muted: 'Muted',
      misplaced: 'may hold a password',
    },
  ],
  [
    'de',
    { host: HOSTS.next, locale: 'de', colorScheme: 'dark' },
    {
      needs: 'braucht',
      refused: 'wurde abgelehnt',
      changed: 'Zertifikat hat sich',
      off: 'Zugriff ist aus',
      switched: 'nur über HTTPS',
      kept: 'nur an übernommene Hosts',
      tested: '2 von 4',
      muted: 'Stumm',
      misplaced: 'vielleicht ein Passwort',
    },
  ],
];

async function openConfig(page, type, id) {
  await page.evaluate(([type, id]) => RED.editor.editConfig('', type, id), [type, id]);
  await page.locator('.red-ui-tray :focus').waitFor({ state: 'attached' });
  await page.waitForTimeout(400);
}

async function deploy(page) {
  await page.click('#red-ui-header-button-deploy');
  // The button goes off at once, but the editor refuses a reload until the deploy is answered.
  await page.waitForFunction(() => !RED.nodes.dirty());
}

describe.each(LOOKS)('in %s', (look, options, words) => {
  it('the dialog of a device leads through password, access, certificate and the switch to Secure', async () => {
    const [sim, other] = [await start('EWDX2CHDS', { name: 'Council' }), await start('TCCM')];
    const settings = { sscDiscoverVia: closing(await advertise([sim])).via };
    const flows = [
      device('d', { host: '127.0.0.1', port: sim.port }),
      node('get', 1, { device: 'd', address: '/rx1/mute' }),
    ];
    const { page, tray, shows, shut, saved, edit, offered } = await editor(flows, { ...options, settings });
    const test = async (text) => {
      await page.click('#ssc-test');
      await shows('#ssc-result', text);
    };

    await openConfig(page, 'ssc-device', 'd');
    expect(await page.isVisible(`${FIELD}password`)).toBe(false);
    await test(words.switched);
    await shoot(tray, `secure-switched-${look}`);
    await page.click('#ssc-result .ssc-accept');
    await shows('#ssc-result', words.needs);
    expect(await page.inputValue(`${FIELD}host`)).toBe('https://127.0.0.1');

    await page.fill(`${FIELD}password`, 'Wrong-one-1');
    await page.click('#ssc-discover');
    await page.click('#ssc-result .ssc-row');
    await shows('#ssc-result', words.needs);
    expect(sim.passwordsSeen).toBe(0);
    await test(words.refused);
    await shoot(tray, `secure-refused-${look}`);
    sim.quirks.access = 403;
    await page.fill(`${FIELD}password`, PASSWORD);
    await test(words.off);
    sim.quirks.access = 'on';
    await test('EW-DX EM 2 Dante · Council');
    expect(sim.passwordsRefused).toBe(2);
    await shut(SAVE);
    await deploy(page);
    expect(JSON.stringify(await saved('d'))).not.toContain(PASSWORD);

    await page.reload();
    await page.locator('#red-ui-loading-progress').waitFor({ state: 'hidden' });
    await edit('get');
    await shows('#ssc-choices', words.muted);
    await page
      .locator('#ssc-now')
      .filter({ hasText: /false|no|nein|off|aus/i })
      .waitFor();
    expect((await offered()).filter((each) => /brightness|\/api\/channel\/0\/mute/.test(each))).toEqual([]);
    await shoot(tray, `secure-picker-${look}`);
    await page.fill('#node-input-address', '/api/channel/0/m');
    expect(await offered()).toEqual(['/api/channel/0/mute', '/api/channel/0/mates']);
    await shut('#node-dialog-cancel');

    const old = sim.fingerprint;
    sim.renewCertificate();
    await openConfig(page, 'ssc-device', 'd');
    await test(words.changed);
    expect(await page.locator('.ssc-fingerprint').allTextContents()).toEqual([old, sim.fingerprint]);
    await shoot(tray, `secure-certificate-${look}`);
    await page.click('#ssc-result .ssc-accept');
    await shows('#ssc-result', 'EW-DX EM 2 Dante · Council');
    expect(await page.inputValue(`${FIELD}fingerprint`)).toBe(sim.fingerprint);

    await page.fill(`${FIELD}port`, String(other.port));
    await test(words.kept);
    expect(other.passwordsSeen).toBe(0);
  });

  it('neither dialog saves a password that is in the wrong field', async () => {
    const sim = await start('TCCM');
    const venue = { id: 'v', type: 'ssc-venue', devices: [at(sim)] };
    const flows = [device('d', at(sim)), venue, node('get', 1, { device: 'd' }), node('check', 2, { venue: 'v' })];
    const { page, tray, shows, shut, saved } = await editor(flows, options);
    const isRefused = async (input, text) => {
      const before = await input.inputValue();
      await input.fill(text);
      await page.click(SAVE);
      await shows('#ssc-result', words.misplaced);
      expect(await input.evaluate((element) => element === document.activeElement)).toBe(true);
      await shoot(tray, `secure-misplaced-${(await input.getAttribute('id')) ?? 'row'}-${look}`);
      await input.fill(before);
    };

    await openConfig(page, 'ssc-device', 'd');
    await isRefused(page.locator(`${FIELD}host`), `https://api:${PASSWORD}@127.0.0.1`);
    await isRefused(page.locator(`${FIELD}port`), PASSWORD);
    await isRefused(page.locator(`${FIELD}fingerprint`), PASSWORD);
    await shut(SAVE);
    await openConfig(page, 'ssc-venue', 'v');
    await isRefused(page.locator('#ssc-devices [data-field="host"]'), `${address(sim)} ${PASSWORD}`);
    await shut(SAVE);
    expect(JSON.stringify([await saved('d'), await saved('v')])).not.toContain(PASSWORD);
  });

  it('the dialog of a venue shows each case in its row, and sends a typed password only on Test', async () => {
    const sims = [
      await start('EWDX2CHDS'),
      await start('TCCM', { password: 'Another-one-2' }),
      await start('TCCM'),
      await start('EWDX4CHDS'),
    ];
    const [good, refusing, renewed, switched] = sims;
    const found = await start('TCCM');
    const devices = [
      at(good),
      at(refusing),
      at(renewed, { fingerprint: renewed.fingerprint }),
      at(switched, { host: '127.0.0.1' }),
    ];
    renewed.renewCertificate();
    const venue = {
      id: 'v',
      type: 'ssc-venue',
      devices: devices.map((entry, i) => ({ ...entry, name: `Rack ${i + 1}` })),
    };
    const { page, tray, shows, shut, saved } = await editor([venue, node('check', 1, { venue: 'v' })], options);
    const row = (sim) => page.locator('#ssc-devices tr').filter({ has: page.locator(`[title$=":${sim.port}"]`) });
    const says = (sim, text) => expect.poll(() => row(sim).textContent()).toContain(text);

    await openConfig(page, 'ssc-venue', 'v');
    await page.fill(`${FIELD}password`, PASSWORD);
    await page.fill('#ssc-scan-range', `127.0.0.1:${found.port}`);
    await page.click('#ssc-scan');
    await says(found, words.needs);
    await says(switched, 'Secure');
    await shoot(tray, `secure-venue-${look}`);
    await row(switched).locator('[data-action="accept"]').click();
    await says(switched, words.needs);
    expect([...sims, found].map(({ passwordsSeen }) => passwordsSeen)).toEqual([0, 0, 0, 0, 0]);

    await page.click('#ssc-test');
    await shows('#ssc-result', words.tested);
    await row(renewed).locator('[data-action="explain"]').click();
    await shows('#ssc-result', renewed.fingerprint);
    await shoot(tray, `secure-venue-certificate-${look}`);
    await page.click('#ssc-result button');
    await says(renewed, '✓');
    expect([refusing.passwordsSeen, found.passwordsSeen]).toEqual([1, 0]);

    await row(found).locator('[data-action="remove"]').click();
    await shut(SAVE);
    const { devices: listed } = await saved('v');
    expect([listed[2].fingerprint, address(listed[3])]).toEqual([renewed.fingerprint, address(switched)]);
  });
});
