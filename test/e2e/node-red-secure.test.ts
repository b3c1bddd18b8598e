import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { device, flow, redeploy, startNodeRed } from '../support/node-red';
import { start } from '../support/real';

const PASSWORD = 'Simulated-1';
const credentials = { password: PASSWORD };
const at = ({ host, port }, more?) => ({ host, port, ...more });
const post = async ({ url }, path, body) => {
  const headers = { 'content-type': 'application/json' };
  return (await fetch(`${url}/ssc/${path}`, { method: 'POST', headers, body: JSON.stringify(body) })).json();
};

it('flows work on the credential, which shows nowhere and goes to no host that is merely typed', async () => {
  const [receiver, ceiling, typed] = [await start('EWDX2CHDS'), await start('TCCM'), await start('TCCM')];
  const red = await startNodeRed(flow());
  await redeploy(
    red,
    flow(
      device('rx', receiver, { credentials, trace: true }),
      { id: 'v', type: 'ssc-venue', devices: [at(ceiling, { room: 'Hall' })], credentials, trace: true },
      { id: 'set', type: 'ssc-set', device: 'rx', address: '/rx1/mute', value: 'payload', valueType: 'msg' },
      { id: 'mute', type: 'ssc-control', venue: 'v', room: 'Hall', action: 'mute' },
      { id: 'board', type: 'ssc-board', venue: 'v', path: '/mics' },
    ),
  );
  expect((await red.ask('set', { payload: 'on' })).payload).toBe(true);
  expect((await red.ask('mute')).payload).toMatchObject([{ muted: true }]);

  const answers = [
    await post(red, 'inspect', at(receiver, { id: 'rx' })),
    await post(red, 'probe', { devices: [at(ceiling, { id: 'v' })] }),
  ];
  expect(answers).toMatchObject([{ info: { serial: receiver.serial } }, { devices: [{ status: 'online' }] }]);
  const needsPassword = { error: { access: { kind: 'needs-password' } } };
  for (const id of ['rx', 'v']) {
    expect(await post(red, 'inspect', at(typed, { id, test: true }))).toMatchObject(needsPassword);
    expect(await post(red, 'identify', at(typed, { id }))).toMatchObject(needsPassword);
    await post(red, 'probe', { devices: [at(typed, { id })] });
  }
  // The connection is open, and yet it is not for whoever names its host.
  expect(await post(red, 'inspect', at(receiver))).toMatchObject(needsPassword);
  expect(typed.passwordsSeen).toBe(0);

  await expect
    .poll(() => readdirSync(red.userDir))
    .toEqual(expect.arrayContaining(['ssc-certificates.jsonl', 'ssc-venues']));
  const paths = [
    'flows',
    'ssc/devices',
    'ssc/devices?id=v',
    'credentials/ssc-device/rx',
    'credentials/ssc-venue/v',
    'mics/metrics',
  ];
  const pages = await Promise.all(paths.map(async (path) => (await fetch(`${red.url}/${path}`)).text()));
  const files = ['flows.json', 'ssc-certificates.jsonl', 'ssc-venues/v.json'].map((name) =>
    readFileSync(join(red.userDir, name), 'utf8'),
  );
  const shown = [...pages, ...files, JSON.stringify(answers), red.program.output].join();
  expect(shown).toContain('> PUT /api/channel/0');
  expect([PASSWORD, btoa(`api:${PASSWORD}`)].filter((form) => shown.includes(form))).toEqual([]);
});

it('a refused password is sent once over deploys, and a certificate is remembered over a restart', async () => {
  const [refusing, receiver] = [await start('TCCM', { password: 'Another-one-2' }), await start('EWDX2CHDS')];
  const nodes = (more?) =>
    flow(
      device('wrong', refusing, more),
      device('rx', receiver, more),
      { id: 'v', type: 'ssc-venue', devices: [at(refusing)], ...more },
      { id: 'watch', type: 'ssc-subscribe', device: 'wrong', address: '/audio/mute' },
      { id: 'events', type: 'ssc-trigger', venue: 'v' },
      { id: 'get', type: 'ssc-get', device: 'rx', address: '/rx1/mute' },
    );
  const red = await startNodeRed(flow());
  await redeploy(red, nodes({ credentials }));
  await expect.poll(() => red.statusOf('watch')?.text).toBe('status.badpassword');
  await redeploy(red, nodes());
  await redeploy(red, nodes());
  expect((await red.ask('get')).payload).toBe(false);
  expect(refusing.passwordsSeen).toBe(1);
  await expect.poll(() => readdirSync(red.userDir)).toContain('ssc-certificates.jsonl');
  await red.program.stop();

  receiver.renewCertificate();
  const seen = receiver.passwordsSeen;
  const again = await startNodeRed(nodes(), { userDir: red.userDir });
  expect((await again.refusal('get')).message).toContain(`to ${receiver.fingerprint}`);
  expect(receiver.passwordsSeen).toBe(seen);
});
