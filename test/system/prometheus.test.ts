// The board's metrics in real Prometheus, with the configuration and the rule of the manual.
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { freePort } from '../../launch/process';
import { venueOf } from '../support/board';
import { flow, startNodeRed } from '../support/node-red';
import { closedPort, folder, start } from '../support/real';
import { startService } from '../support/services';

const AWKWARD = 'Saal "Ü" \\ {a="1"} 5';

function promtool(parameters, input?) {
  const { status, stdout, stderr, error } = spawnSync('promtool', parameters, { input, encoding: 'utf8' });
  return { status, output: error?.message ?? stdout + stderr };
}

it('promtool accepts the metrics, and Prometheus scrapes them behind the login and raises the alert', async () => {
  const [rack, charger] = [
    await start('SLDW2CH', { serial: '1', name: 'Rack' }),
    await start('CHG2N', { serial: '2' }),
  ];
  rack.set('/rx1/name', 'a"\\\nb');
  rack.transmitter(1).setBattery(4);
  rack.transmitter(2).dock(charger, 1);
  const silent = { host: '127.0.0.1', port: await closedPort() };
  const rows = [
    [rack, AWKWARD],
    [charger, 'Store'],
    [silent, 'Chapel'],
  ];
  const pass = createRequire(import.meta.url)('bcryptjs').hashSync('secret', 4);
  const red = await startNodeRed(flow(venueOf('v', rows), { id: 'b', type: 'ssc-board', venue: 'v' }), {
    settings: { httpNodeAuth: { user: 'board', pass } },
  });
  const headers = { authorization: `Basic ${btoa('board:secret')}` };
  const metrics = async () => (await fetch(`${red.url}/mics/metrics`, { headers })).text();
  await expect.poll(metrics).toMatch(/^ssc_online\{.*room="Chapel".*\} 0$/m);
  expect(promtool(['check', 'metrics'], await metrics())).toEqual({ status: 0, output: '' });

  const home = folder();
  const [config, rules] = Array.from(
    readFileSync('docs/metrics.md', 'utf8').matchAll(/```yaml\n(.*?)```/gs),
    (match) => match[1],
  );
  const ownConfig = config.replace('node-red.example:1880', new URL(red.url).host).replace('<password>', 'secret');
  writeFileSync(join(home, 'prometheus.yml'), `global: { scrape_interval: 1s, evaluation_interval: 1s }\n${ownConfig}`);
  writeFileSync(join(home, 'microphones.yml'), rules);
  expect(promtool(['check', 'config', join(home, 'prometheus.yml')]).status).toBe(0);
  const address = `127.0.0.1:${await freePort()}`;
  const flags = [
    `--config.file=${home}/prometheus.yml`,
    `--storage.tsdb.path=${home}/data`,
    `--web.listen-address=${address}`,
  ];
  await startService('prometheus', flags, /ready to receive/);

  const api = async (path) => (await (await fetch(`http://${address}/api/v1/${path}`)).json()).data;
  const query = async (text) => (await api(`query?query=${encodeURIComponent(text)}`)).result;
  const values = async (text) => (await query(text)).map(({ value }) => Number(value[1]));
  await expect
    .poll(() => query('ssc_battery_percent{serial="1",channel="1"}'))
    .toMatchObject([{ metric: { room: AWKWARD, device: 'Rack', name: 'a"\\\nb' }, value: [expect.any(Number), '4'] }]);
  const gauges = ['online', 'linked', 'muted', 'battery_time_left_seconds', 'battery_health_percent', 'rf_percent'];
  const ofChannel = await Promise.all(gauges.map((gauge) => values(`ssc_${gauge}{serial="1",channel="1"}`)));
  expect(ofChannel).toEqual([[1], [1], [0], [29 * 60], [100], [90]]);

  const alerts = async () => (await api('alerts')).alerts.map(({ labels }) => labels.kind ?? 'no board').sort();
  await expect.poll(alerts).toEqual(['battery', 'offline']);
  rack.switchOff();
  await expect.poll(() => values('ssc_online{serial="1"}')).toEqual([0, 0, 0]);
  expect(await values('{__name__=~"ssc_(muted|linked|battery_percent)",serial="1"}')).toEqual([]);
  await red.program.stop();
  await expect.poll(alerts).toEqual(['no board']);
});
