import { cpSync, existsSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, inject, onTestFinished } from 'vitest';
import { launchNodeRed, NODE_RED_READY } from '../../launch/node-red';
import { freePort } from '../../launch/process';
import { folder, hosts, NOWHERE } from './real';

export const device = (id, { host, port }, more?) => ({ id, type: 'ssc-device', host, port, ...more });

/** One tab with the nodes, each wired to a probe `<id>.out`. Errors go to the probe `errors`, statuses to `statuses`. */
export function flow(...nodes) {
  const place = { z: 'tab', x: 200, y: 100 };
  const wire = (node, probe) => [
    { ...place, ...node, wires: [[probe]] },
    { ...place, id: probe, type: 'probe', wires: [] },
  ];
  return [
    { id: 'tab', type: 'tab', label: 'Test' },
    ...wire({ id: 'catch', type: 'catch' }, 'errors'),
    ...wire({ id: 'status', type: 'status' }, 'statuses'),
    ...nodes.flatMap((node) => (['ssc-device', 'ssc-venue'].includes(node.type) ? node : wire(node, `${node.id}.out`))),
  ];
}

/**
 * Node-RED 5 shows its first tip after a second, even if a slow machine has not built the sidebar by then. That throws
 * in the page, and would fail whichever test is running. The user `_` is whoever opens an editor without a login.
 */
function switchOffTips(userDir, { adminAuth }) {
  const names = ['_', ...(adminAuth?.users ?? []).map(({ username }) => username)];
  const users = Object.fromEntries(names.map((name) => [name, { editor: { view: { 'view-show-tips': false } } }]));
  writeFileSync(join(userDir, '.config.users.json'), JSON.stringify(users));
}

/** Real Node-RED with the installed tarball in its user folder. */
export async function startNodeRed(
  flows,
  { settings = {}, installed = inject('paths').installed, userDir = folder(), ...options } = {},
) {
  mkdirSync(userDir, { recursive: true });
  cpSync(join(installed, 'package.json'), join(userDir, 'package.json'));
  const modules = join(userDir, 'node_modules');
  // On Windows, only a junction needs no special rights.
  if (!existsSync(modules)) symlinkSync(join(installed, 'node_modules'), modules, 'junction');
  switchOffTips(userDir, settings);
  const port = await freePort();
  const program = launchNodeRed({
    ...hosts,
    userDir,
    port,
    flows,
    settings: { nodesDir: [resolve('launch/probe')], sscDiscoverVia: NOWHERE, ...settings },
    ...options,
  });
  onTestFinished(() => program.stop());
  const messages = {};
  const heard = (probe) => (messages[probe] ??= []);
  program.child.on('message', ({ from, message }) => heard(from).push(message));
  await program.printed(NODE_RED_READY);
  const url = `http://127.0.0.1:${port}`;

  const send = (to, message = {}) => program.child.send({ to, message });
  async function next(probe, action) {
    const before = heard(probe).length;
    action();
    await expect.poll(() => heard(probe).length).toBeGreaterThan(before);
    return heard(probe)[before];
  }
  return {
    program,
    url,
    userDir,
    heard,
    send,
    payloads: (id) => heard(`${id}.out`).map(({ payload }) => payload),
    ask: (id, message?) => next(`${id}.out`, () => send(id, message)),
    refusal: async (id, message?) => (await next('errors', () => send(id, message))).error,
    statusOf: (id) => heard('statuses').findLast(({ status }) => status.source.id === id)?.status,
    count: () => next('count', () => program.child.send({ ask: 'count' })),
    async deploy(nodes, type = 'full') {
      const headers = { 'content-type': 'application/json', 'Node-RED-Deployment-Type': type };
      expect((await fetch(`${url}/flows`, { method: 'POST', headers, body: JSON.stringify(nodes) })).status).toBe(204);
    },
  };
}

/** Node-RED answers a deploy before the flows have started. */
export async function redeploy(red, nodes) {
  const starts = () => red.program.output.split('Started flows').length;
  const before = starts();
  await red.deploy(nodes);
  await expect.poll(starts).toBeGreaterThan(before);
}
