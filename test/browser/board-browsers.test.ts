// The board in browsers that are crowded, slow or old.
import { createServer, request as forward } from 'node:http';
import { once } from 'node:events';
import { transformSync } from 'esbuild';
import { expect, it, onTestFinished } from 'vitest';
import { venueOf } from '../support/board';
import { openPage, shoot } from '../support/browser';
import { flow, startNodeRed } from '../support/node-red';
import { sleep, start } from '../support/real';

async function hall() {
  const sim = await start('SLDW2CH', { serial: '1', name: 'Rack' });
  const red = await startNodeRed(
    flow(venueOf('v', [[sim, 'Hall']]), { id: 'b', type: 'ssc-board', venue: 'v', control: true }),
  );
  return { sim, red, url: `${red.url}/mics` };
}

const wordIn = (page) => page.locator('[data-key="1-1"] .word').textContent();

it('works in twelve tabs of one browser, beside the editor', async () => {
  const { sim, red, url } = await hall();
  const tabs = [await openPage()];
  while (tabs.length < 12) tabs.push(await tabs[0].context().newPage());
  for (const tab of tabs) await tab.goto(url);
  const words = async () => [...new Set(await Promise.all(tabs.map(wordIn)))];
  await expect.poll(words).toEqual(['Live']);

  await tabs[11].getByRole('button', { name: 'Mute room' }).click();
  await expect.poll(words).toEqual(['Muted']);
  await tabs[10].locator('[data-key="1-1"]').click();
  await tabs[10].getByRole('button', { name: 'Unmute' }).click();
  await expect.poll(words).toEqual(['Live']);
  sim.transmitter(1).setLevel(-10);
  await expect.poll(() => tabs[11].locator('[data-meter="1-1"]').getAttribute('style')).toMatch(/--level: 0\.\d/);

  const editor = await tabs[0].context().newPage();
  await editor.goto(red.url);
  await editor.locator('.red-ui-flow-node').first().waitFor({ state: 'attached' });
  await editor.close();

  red.program.child.kill('SIGSTOP');
  try {
    await expect.poll(words).toEqual(['Unknown']);
  } finally {
    red.program.child.kill('SIGCONT');
  }
  await expect.poll(words).toEqual(['Live']);
});

it("refuses an unmute that is held up, and says so, whatever the tablet's clock says", async () => {
  const { sim, url } = await hall();
  const page = await openPage();
  await page.clock.setSystemTime(new Date('2001-01-01'));
  await page.goto(`${url}?tile=1-1`);
  await page.getByRole('button', { name: 'Mute', exact: true }).click();
  await expect.poll(() => wordIn(page)).toBe('Muted');

  await page.route('**/command?', async (route) => {
    await sleep(2500);
    await route.continue();
  });
  await page.getByRole('button', { name: 'Unmute' }).click();
  await page.getByRole('alert').getByText('too late, and was not carried out').waitFor();

  await page.route('**/command?', () => undefined);
  await page.getByRole('button', { name: 'Unmute' }).click();
  await page.getByRole('alert').getByText('has not confirmed the command').waitFor();
  await shoot(page, 'board-unconfirmed');
  expect(sim.transmitter(1).muted).toBe(true);
});

it('works behind a proxy that holds streams back', async () => {
  const { sim, red } = await hall();
  const proxy = createServer(({ url, headers }, response) => {
    const passed = forward(red.url + url, { headers }, async (answer) => {
      const chunks = await answer.toArray().catch(() => []);
      response.writeHead(answer.statusCode, answer.headers).end(Buffer.concat(chunks));
    });
    passed.on('error', () => response.destroy()).end();
    response.on('close', () => passed.destroy());
  }).listen(0, '127.0.0.1');
  onTestFinished(() => proxy.close().closeAllConnections());
  await once(proxy, 'listening');
  const page = await openPage();
  await page.goto(`http://127.0.0.1:${proxy.address().port}/mics`);
  await expect.poll(() => wordIn(page)).toBe('Live');
  sim.transmitter(1).pressMute();
  await expect.poll(() => wordIn(page)).toBe('Muted');
});

const METHODS_AFTER_SAFARI_12 = {
  Object: ['fromEntries', 'hasOwn', 'groupBy'],
  Map: ['groupBy'],
  Promise: ['allSettled', 'any', 'withResolvers'],
  'Array.prototype': ['at', 'findLast', 'findLastIndex', 'toReversed', 'toSorted', 'toSpliced', 'with'],
  'String.prototype': ['at', 'matchAll', 'replaceAll'],
  'Element.prototype': ['replaceChildren', 'animate'],
  'HTMLDialogElement.prototype': ['showModal', 'show', 'close'],
  window: ['ResizeObserver', 'PointerEvent', 'AbortController', 'structuredClone', 'queueMicrotask', 'BigInt'],
};

it('has no syntax, call or style that Safari 12 lacks', async () => {
  const { url } = await hall();
  const html = await (await fetch(url)).text();
  const [, style, script] = /<style>(.*)<\/style>.*<script>(.*)<\/script>/s.exec(html);
  const printed = (target) => transformSync(script, { target }).code;
  expect(printed('es2017')).toBe(printed('esnext'));
  const names = [...Object.values(METHODS_AFTER_SAFARI_12).flat(), 'globalThis'];
  const checkedFirst = ['showModal', 'show', 'close'];
  const isUsed = (name) =>
    new RegExp(`\\.${name}\\(|\\b${/^[A-Z]|Clone|This/.test(name) ? name : '$^'}\\b`).test(script);
  expect(names.filter((name) => isUsed(name) && !checkedFirst.includes(name))).toEqual([]);
  expect(style).not.toMatch(/\ddvh|:is\(|:has\(|:where\(|inset:|clamp\(|aspect-ratio|@media[^{]*[<>]/);
  expect(style.split('}').filter((rule) => /display:flex/.test(rule) && /gap:/.test(rule))).toEqual([]);
});

it.each([
  ['en-GB', 'Mute', 'Muted', 'Close'],
  ['de', 'Stummschalten', 'Stumm', 'Schließen'],
])('in %s, works without what browsers have learned since Safari 12', async (locale, mute, muted, close) => {
  const { url } = await hall();
  const page = await openPage({ locale, viewport: { width: 1024, height: 768 }, hasTouch: true });
  const removals = Object.entries(METHODS_AFTER_SAFARI_12).flatMap(([owner, names]) =>
    names.map((name) => `delete ${owner}.${name};`),
  );
  await page.addInitScript(`${removals.join('')} MediaQueryList.prototype.addEventListener = undefined;`);
  await page.goto(url);
  await page.locator('[data-key="1-1"]').tap();
  await page.getByRole('button', { name: mute, exact: true }).tap();
  await page.locator('.events li').waitFor();
  expect([await wordIn(page), await page.locator('dialog, #fallback').count()]).toEqual([muted, 0]);
  await shoot(page, `board-old-browser-${locale}`);
  await page.getByRole('button', { name: close }).tap();
  await page.locator('header > button').tap();
  await page
    .getByRole('dialog')
    .getByRole('status')
    .getByText(/ready|bereit/)
    .waitFor();
  await page.keyboard.press('Escape');
  await expect.poll(() => page.getByRole('dialog').count()).toBe(0);
});

it.each([
  ['with', ''],
  ['without', 'delete HTMLDialogElement.prototype.showModal;'],
])('%s dialogs of the browser, a dialog has the focus at once, and Escape always closes it', async (_, script) => {
  const { url } = await hall();
  const page = await openPage();
  await page.addInitScript(script);
  await page.goto(url);
  await expect.poll(() => wordIn(page)).toBe('Live');
  const opener = page.getByRole('button', { name: 'Morning check' });

  const focusedOnOpening = await opener.evaluate(
    (button) =>
      new Promise((resolve) => {
        const look = () => document.querySelector('.dialog') && resolve(document.activeElement.textContent);
        new MutationObserver(look).observe(document.body, { childList: true, subtree: true });
        button.focus();
        button.click();
      }),
  );
  expect(focusedOnOpening).toBe('Close');

  await page.getByRole('dialog').getByRole('status').click();
  await page.keyboard.press('Escape');
  await expect.poll(() => page.getByRole('dialog').count()).toBe(0);
  await expect.poll(() => opener.evaluate((button) => button === document.activeElement)).toBe(true);
});

it('says what it needs in a browser that cannot run it', async () => {
  const { url } = await hall();
  const page = await openPage({ javaScriptEnabled: false });
  await page.goto(url);
  expect(await page.locator('body').innerText()).toMatch(/needs JavaScript, and Safari 12.*braucht JavaScript/s);
  await shoot(page, 'board-no-script');
});
