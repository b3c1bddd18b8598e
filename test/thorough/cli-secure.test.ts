import { execFile } from 'node:child_process';
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { Program } from '../../launch/process';
import { connect } from '../../src/ssc';
import { hostOf, mainFile, running } from '../support/cli';
import { closing, folder, start } from '../support/real';

const PASSWORD = 'Simulated-1';

/** The command, with a folder of its own for its certificates. */
function commandWith(password, config = folder()) {
  const env = { ...process.env, SSC_PASSWORD: password, XDG_CONFIG_HOME: config };
  return (...words) =>
    new Promise((resolve) =>
      execFile(process.execPath, [mainFile(), ...words], { env }, (error, out, err) =>
        resolve({ status: error?.code ?? 0, out, err }),
      ),
    );
}

it('says what to do without a password or with a wrong one, which it sends once', async () => {
  const sim = await start('EWDX2CHDS');
  expect(await commandWith('')('info', hostOf(sim))).toMatchObject({
    status: 1,
    err: expect.stringContaining('Set SSC_PASSWORD'),
  });
  const refused = await commandWith('Wrong-one-1')('mute', hostOf(sim), hostOf(sim), '--json');
  expect([JSON.parse(refused.err).error.code, sim.passwordsSeen]).toEqual(['password', 1]);
});

it('a watch says why it does not get in, from the start', async () => {
  const [sim, shut, gone] = [await start('EWDX2CHDS'), await start('TCCM'), await start('TCCM')];
  shut.quirks.access = 403;
  await gone.close();
  const cases = [
    [sim, '', /needs a password/],
    [sim, 'Wrong-one-1', /was refused.*check that this access is on/],
    [shut, PASSWORD, /access is off.*stop any script/],
    [gone, PASSWORD, /no answer/],
  ];
  for (const [unit, password, words] of cases) {
    const env = { SSC_PASSWORD: password, XDG_CONFIG_HOME: folder() };
    const watcher = new Program([mainFile(), 'watch', hostOf(unit), '/device/name'], { env });
    onTestFinished(() => watcher.stop());
    await watcher.printed(/\n/);
    expect(watcher.output.trim().split('\n')).toEqual([expect.stringMatching(words)]);
  }
});

it('remembers a certificate, shows both when it changes, and accepts the new one', async () => {
  const sim = await start('TCCM');
  const ssc = commandWith(PASSWORD);
  const inventory = join(folder(), 'campus.csv');
  writeFileSync(inventory, `Host,Room,Password\n${hostOf(sim)},Hall,Not-used-1\n`);
  const old = sim.fingerprint;
  expect((await ssc('info', hostOf(sim))).out).toContain(old);

  sim.renewCertificate();
  const seen = sim.passwordsSeen;
  const { status, err } = await ssc('mute', '--inventory', inventory);
  expect(err).toContain(`from ${old} to ${sim.fingerprint}`);
  expect(err).toContain('An inventory should hold no passwords');
  expect([status, sim.passwordsSeen, err.includes('Not-used-1')]).toEqual([1, seen, false]);

  expect((await ssc('info', hostOf(sim), '--fingerprint', sim.fingerprint)).status).toBe(0);
  expect([(await ssc('mute', '--inventory', inventory)).status, sim.get('/audio/mute')]).toEqual([0, true]);
});

it('runs side by side keep all their certificates, also one that has refused, and damage costs one line', async () => {
  const sims = [await start('TCCM'), await start('TCCM'), await start('TCCM', { password: 'Another-one-2' })];
  const config = folder();
  const ssc = commandWith(PASSWORD, config);
  await Promise.all(sims.map((sim) => ssc('info', hostOf(sim))));
  appendFileSync(join(config, 'ssc/certificates.jsonl'), '{"version":1,"ho');
  for (const sim of sims) sim.renewCertificate();
  for (const { err } of await Promise.all(sims.map((sim) => ssc('info', hostOf(sim)))))
    expect(err).toMatch(/is damaged[^]*the certificate has changed/);
});

it('does not repeat a password that is given as a flag', async () => {
  const { status, err } = await commandWith('')('info', 'https://127.0.0.1:9', `--password=${PASSWORD}`);
  expect([status, err.includes(PASSWORD), err.includes('SSC_PASSWORD')]).toEqual([1, false, true]);
});

it.each(['EWDX2CHDS', 'TCCM'])('dumps a %s without its names or its password, and notes a new field', async (model) => {
  const values = { '/device/location': 'Senate hall', '/api/device/site/floor': 3 };
  const sim = await start(model, { name: 'Secret rack', values });
  const file = join(folder(), 'report.json');
  expect((await commandWith(PASSWORD)('dump', hostOf(sim), '--out', file)).status).toBe(0);
  const text = readFileSync(file, 'utf8');
  expect([PASSWORD, sim.serial, 'Secret rack', 'Senate hall'].filter((secret) => text.includes(secret))).toEqual([]);
  expect(JSON.parse(text).differences).toEqual([{ address: '/api/device/site/floor', what: 'not in the catalogue' }]);
});

it('a device in another process, which may answer before a write is reported done, loses no request', async () => {
  const simulator = running('simulate', 'EWDX2CHDS', '--port', '0', '--json');
  await simulator.printed(/"via"/);
  const [{ host, port }] = JSON.parse(simulator.output).devices;
  const device = closing(connect({ host, port, password: PASSWORD }));
  await device.info();
  // An unmute is never sent again, so one that is lost fails.
  for (let round = 0; round < 500; round++)
    expect(await device.set('/rx*/mute', false)).toEqual({ '/rx1/mute': false, '/rx2/mute': false });
});
