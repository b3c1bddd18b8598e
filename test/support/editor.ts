import { expect } from 'vitest';
import { openPage } from './browser';
import { startNodeRed } from './node-red';
import { HOSTS } from './real';

const TAB = { id: 'tab', type: 'tab', label: 'Flow 1' };
export const node = (type, row, fields?) => ({
  id: type,
  type: `ssc-${type}`,
  z: 'tab',
  x: 260,
  y: 60 * row,
  wires: [[]],
  ...fields,
});

/** Real Node-RED with these flows, and its editor in Chromium. */
export async function editor(
  flows,
  { host = HOSTS.current, settings = {}, env = {}, root = '', login = undefined, ...pageOptions } = {},
) {
  const red = await startNodeRed([TAB, ...flows], { ...host, settings, env });
  const page = await openPage(pageOptions);
  await page.addInitScript(() => localStorage.setItem('view-dark-theme', 'auto'));
  await page.goto(`${red.url}${root}/`);
  if (login) {
    for (const [name, text] of Object.entries(login)) await page.fill(`#node-dialog-login-${name}`, text);
    await page.click('#node-dialog-login-submit');
  }
  await page.locator('.red-ui-flow-node').first().waitFor();
  await page.locator('#red-ui-loading-progress').waitFor({ state: 'hidden' });
  const tray = page.locator('.red-ui-tray').last();
  const shut = async (button) => {
    await page.click(button);
    await expect.poll(() => page.locator(button).count()).toBe(0);
    await page.waitForTimeout(400);
  };
  return {
    red,
    page,
    tray,
    shut,
    async edit(id) {
      await page.locator(`g[id="${id}"] .red-ui-flow-node`).dblclick({ force: true });
      await page.locator('#node-input-name').waitFor();
      await page.waitForTimeout(400);
    },
    done: () => shut('#node-dialog-ok'),
    shows: (selector, text) => expect.poll(() => page.locator(selector).first().textContent()).toContain(text),
    offered: () => page.locator('#ssc-choices .ssc-path').allTextContents(),
    saved: (id) =>
      page.evaluate(
        (each) => RED.nodes.createExportableNodeSet([RED.nodes.node(each)]).find((found) => found.id === each),
        id,
      ),
  };
}
