import { describe, expect, it } from 'vitest';
import { openPage, shoot } from '../support/browser';
import { exampleNames, storedExample } from '../support/examples';
import { startNodeRed } from '../support/node-red';
import { HOSTS, start } from '../support/real';

async function editor(host) {
  const red = await startNodeRed([{ id: 'tab', type: 'tab', label: 'Flow 1' }], host);
  const page = await openPage({ viewport: { width: 2000, height: 800 } });
  await page.goto(red.url);
  await page.locator('.red-ui-palette-node[data-palette-type="ssc-control"]').waitFor({ state: 'attached' });
  await page.locator('#red-ui-loading-progress').waitFor({ state: 'hidden' });
  const flows = () => page.evaluate(() => RED.nodes.createCompleteNodeSet());
  const ofType = async (type) => (await flows()).filter((node) => node.type === type);

  /** Goes through Import → Examples, and shows the new tab. `answer` deals with the question about nodes that exist. */
  async function importExample(name, answer?) {
    const before = (await ofType('tab')).length;
    await page.evaluate(() => RED.actions.invoke('core:show-examples-import-dialog'));
    // 100 ms after it opens, the dialog finds its clipboard tab empty and disables Import, whatever has been picked by then.
    await page.evaluate(() => new Promise((resolve) => setTimeout(resolve, 200)));
    const dialog = page.locator('#red-ui-clipboard-dialog');
    const item = dialog.getByText(name, { exact: true });
    const folder = dialog.getByText('homebridge-sennheiser-ssc', { exact: true });
    await folder.waitFor();
    if (!(await item.isVisible())) await folder.click();
    await item.click();
    await page.click('#red-ui-clipboard-dialog-ok');
    await answer?.();
    await expect.poll(async () => (await ofType('tab')).length).toBe(before + 1);
    const { id } = (await ofType('tab')).at(-1);
    await page.evaluate((tab) => RED.workspaces.show(tab), id);
    // A node gets its size when it is first drawn, a frame later.
    await page.waitForFunction((z) => RED.nodes.filterNodes({ z }).every(({ w }) => w > 0), id);
    return id;
  }
  const button = (name) => page.getByRole('button', { name });
  return {
    page,
    flows,
    ofType,
    importExample,
    importCopy: () => button('Import copy').click(),
    async importSelected() {
      await button('View nodes').click();
      await button('Import selected').click();
    },
    /** Opens the one config node of a type, and saves it after `change`. */
    async setUp(type, change) {
      const [{ id }] = await ofType(type);
      await page.evaluate((each) => RED.editor.editConfig('', each.type, each.id), { type, id });
      await page.locator('#node-config-input-name').waitFor();
      await page.waitForTimeout(400);
      await change();
      await page.click('#node-config-dialog-ok');
      await expect.poll(() => page.locator('#node-config-dialog-ok').count()).toBe(0);
    },
  };
}

describe.each([
  ['4', HOSTS.current],
  ['5', HOSTS.next],
])('in Node-RED %s', (version, host) => {
  it('a venue that was set up in one example serves the next ones, and outlasts its tab', async () => {
    const receiver = await start('SLDW');
    const { page, flows, ofType, importExample, importCopy, importSelected, setUp } = await editor(host);
    const first = await importExample('Low-battery alert');
    await setUp('ssc-venue', async () => {
      await page.fill('#node-config-input-name', 'Town hall');
      const remove = page.locator('#ssc-devices').getByRole('button', { name: /remove/i });
      for (let row = 0; row < 3; row++) await remove.first().click();
      await page.getByRole('button', { name: /add a device/i }).click();
      await page.keyboard.type(`127.0.0.1:${receiver.port}`);
    });
    const [venue] = await ofType('ssc-venue');
    expect(venue).toMatchObject({ name: 'Town hall', devices: [{ host: `127.0.0.1:${receiver.port}` }] });

    await importExample('Morning check', importCopy);
    await importExample('Morning check', importCopy);
    await importExample('Mic board', importSelected);
    await page.evaluate((id) => RED.workspaces.delete(RED.nodes.workspace(id)), first);

    expect(await ofType('ssc-venue')).toEqual([venue]);
    const users = (await flows()).filter((node) => node.venue);
    expect(users.map((node) => [node.type, node.venue])).toEqual(
      ['ssc-check', 'ssc-check', 'ssc-board'].map((type) => [type, venue.id]),
    );
  });

  it('a device that was set up stays as it is when its example is imported again', async () => {
    const { page, ofType, importExample, importCopy, setUp } = await editor(host);
    await importExample('Read and write an address');
    await setUp('ssc-device', () => page.fill('#node-config-input-name', 'Lectern rack'));
    await importExample('Read and write an address', importCopy);
    const devices = await ofType('ssc-device');
    expect(devices.map(({ name }) => name)).toEqual(['Lectern rack']);
    expect((await ofType('ssc-get')).map(({ device }) => device)).toEqual([devices[0].id, devices[0].id]);
  });

  it('every example opens with valid nodes that do not overlap', async () => {
    const { page, ofType, importExample, importCopy } = await editor(host);
    for (const name of exampleNames()) {
      const known = (await Promise.all(['ssc-venue', 'ssc-device'].map(ofType))).flat().map(({ id }) => id);
      const asks = storedExample(name).some(({ id }) => known.includes(id));
      const tab = await importExample(name, asks ? importCopy : undefined);
      await page.evaluate(() => $('.red-ui-notification').hide());
      await shoot(page, `example-${version}-${name}`);
      const nodes = await page.evaluate(
        (z) =>
          RED.nodes.filterNodes({ z }).map(({ name, type, valid, x, y, w, h }) => ({ name, type, valid, x, y, w, h })),
        tab,
      );
      const overlap = (a, b) =>
        a !== b && Math.abs(a.x - b.x) < (a.w + b.w) / 2 && Math.abs(a.y - b.y) < (a.h + b.h) / 2;
      const isFaulty = (node) => !node.valid || !(node.x > node.w / 2) || nodes.some((other) => overlap(node, other));
      expect.soft(nodes.filter(isFaulty), name).toEqual([]);
    }
    expect(await ofType('ssc-venue')).toHaveLength(1);
  }, 180_000);
});
