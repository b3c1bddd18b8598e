import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { advertise } from '../../src/simulator';
import { hostOf, running, ssc } from '../support/cli';
import { closedPort, closing, folder, NOWHERE, start } from '../support/real';

const lines = (...all) => `${all.join('\n')}\n`;
const printed = (...all) => ({ status: 0, out: lines(...all), err: '' });

function fileWith(name, content) {
  const file = join(folder(), name);
  writeFileSync(file, typeof content === 'string' ? content : JSON.stringify(content));
  return file;
}

it('refuses what it cannot read before it asks any device', async () => {
  const [missing, empty] = [join(folder(), 'none'), fileWith('hall.json', {})];
  const cases = [
    [['status'], 'ssc: There are no devices. Give hosts, or --inventory, --discover or --scan.'],
    [['mute', NOWHERE, '--room', ''], 'ssc: --room is empty. Give a value, or leave it out.'],
    [['unmute', '--inventory', missing], 'ssc: This would unmute every room. Give --room, or --all if that is meant.'],
    [
      ['check', '--inventory', missing],
      `ssc: The inventory cannot be read: ENOENT: no such file or directory, open '${missing}'. Check its path.`,
    ],
    [['check', NOWHERE, '--min-battery', '101'], "argument '101' is invalid. Give per cent, from 0 to 100."],
    [['discover', '--via', NOWHERE, '--scan', ' '], 'ssc: --scan is empty. Give a range, or leave it out.'],
    [['board', NOWHERE, '--listen', ''], 'ssc: --listen is empty. Give an IP address, or leave it out.'],
    [
      ['compare', missing, NOWHERE],
      `ssc: The backup cannot be read: ENOENT: no such file or directory, open '${missing}'. Check its path.`,
    ],
    [
      ['compare', empty, NOWHERE],
      `ssc: ${empty}: {} is not a backup: it has no "settings". Give what "backup" has made.`,
    ],
    [
      ['backup', NOWHERE, '--out', join(missing, 'x')],
      `ssc: The backup cannot be written: ENOENT: no such file or directory, access '${missing}'. Name a new file with --out.`,
    ],
    [['addresses', 'batery'], 'ssc: No address matches "batery". Did you mean "battery"?'],
    [['addresses', 'xyzzyx'], 'ssc: No address matches "xyzzyx". Try a word such as battery, gain or mute.'],
  ];
  for (const [words, text] of cases)
    expect(await ssc(...words)).toEqual({ status: 1, out: '', err: expect.stringContaining(`${text}\n`) });
});

it('shows microphones and bays as tables, and for a spreadsheet', async () => {
  const hall = await start('SLDW2CH', { serial: '1', name: 'Hall', values: { '/device/location': 'A' } });
  const foyer = await start('CHG2N', { serial: '2', name: 'Foyer' });
  hall.transmitter(1).setBattery(15);
  hall.transmitter(2).dock(foyer, 1);
  expect(await ssc('status', hostOf(hall), hostOf(foyer))).toEqual(
    printed(
      'Room  Device  Channel  Name  Linked  Muted  Battery     Time left   RF    Warnings',
      'A     Hall    1        rx1   yes     no     15 % (low)  1 h 48 min  90 %',
      'A     Hall    2        rx2   no      no     80 %        -           -',
      '',
      'Room  Device  Bay  Docked  Battery  Charging  Full in     Microphone  Warnings',
      '-     Foyer   1    yes     80 %     yes       0 h 32 min  rx2',
      '-     Foyer   2    no      -        no        -           -',
    ),
  );
  expect(await ssc('status', hostOf(hall), hostOf(foyer), '--csv')).toEqual(
    printed(
      'room,device,serial,kind,channel,bay,name,online,linked,muted,live,docked,battery,minutesLeft,charging,minutesToFull,lowBattery,health,cycles,rf,warnings',
      ',Foyer,2,bay,,1,rx2,true,,,,true,80,,true,32,,100,0,,',
      ',Foyer,2,bay,,2,,true,,,,false,,,false,,,,,,',
      'A,Hall,1,microphone,1,,rx1,true,true,false,true,false,15,108,,,true,100,0,90,',
      'A,Hall,1,microphone,2,,rx2,true,false,false,false,true,80,,true,,false,100,0,,',
    ),
  );
  expect(await ssc('info', hostOf(foyer))).toEqual(
    printed(
      'Name      Foyer',
      'Model     CHG 2N',
      'Serial    2',
      'Firmware  3.0.1',
      `Address   ${hostOf(foyer)}`,
      '',
      'Bay  Docked  Battery  Charging  Full in     Microphone  Warnings',
      '1    yes     80 %     yes       0 h 32 min  -',
      '2    no      -        no        -           -',
    ),
  );
});

it('gives each device that fails a line of its own, beside the results of the others', async () => {
  const [good, bad] = [
    await start('SLDW', { serial: '1' }),
    await start('SLDW', { serial: '2', name: 'Hall', quirks: { stubborn: ['/rx1/mute_state'] } }),
  ];
  const message = `Hall (${hostOf(bad)}): The device left channel 1 unmuted. Check the transmitter's mute switch and the channel's mute mode.`;
  expect(await ssc('mute', hostOf(good), hostOf(bad))).toMatchObject({ status: 1, err: lines(`ssc: ${message}`) });
  const { status, out, err } = await ssc('mute', hostOf(good), hostOf(bad), '--json');
  expect([status, JSON.parse(out), JSON.parse(err)]).toMatchObject([
    1,
    [{ serial: '1', muted: true }],
    { error: { code: 406, message, device: 'Hall', serial: '2', room: null } },
  ]);
  const check = await ssc('check', hostOf(good), '--min-battery', '80,5', '--json');
  expect([check.status, JSON.parse(check.out)]).toMatchObject([
    2,
    { ready: false, problems: [{ problem: 'battery' }] },
  ]);
});

it('prints what it could do of a pattern, and suggests the address that was meant', async () => {
  const host = hostOf(await start('SLDW2CH', { values: { '/extra': 0 }, quirks: { refusing: ['/rx2/name'] } }));
  expect(await ssc('set', host, '/rx*/name', 'Mic')).toEqual({
    status: 1,
    out: lines('/rx1/name  Mic'),
    err: expect.stringMatching(/^ssc: .* \/rx2\/name: error 406.*\n$/),
  });
  expect((await ssc('get', host, '/rx1/mute_stat')).err).toMatch(/ Did you mean \/rx1\/mute_state\?\n$/);
  expect((await ssc('get', host, '/qqqqqq')).err).toMatch(/ Search with "ssc addresses <word>"\.\n$/);
  expect(JSON.parse((await ssc('addresses', 'brightness', '--json')).out)).toContainEqual({
    address: '/brightness',
    family: 'Rack receiver',
    label: 'Display brightness',
    type: 'number',
    access: 'rw',
    unit: '%',
  });
});

it('watches the addresses that exist, names the others, and tells when the device answers', async () => {
  const sim = await start('SLDW', { name: 'Hall' });
  sim.switchOff();
  const watcher = running('watch', hostOf(sim), '/brightness', '/nope');
  await watcher.printed(/no answer/);
  sim.switchOn();
  await expect
    .poll(() => watcher.output.trim().split('\n').slice(1).sort())
    .toEqual([
      expect.stringMatching(/^\d\d:\d\d:\d\d {2}\/brightness {2}75 %$/),
      expect.stringMatching(/^Hall .* \/nope: error 404/),
      `Hall (${hostOf(sim)}) is online.`,
    ]);
});

it('identify blinks until Ctrl-C, and then stops the blinking', async () => {
  const sim = await start('SLDW2CH');
  const program = running('identify', hostOf(sim), '--channel', '2');
  await program.printed(/rx2/);
  expect(sim.get('/rx2/identification/visual')).toBe(true);
  program.signal('SIGINT');
  await expect.poll(() => sim.get('/rx2/identification/visual')).toBe(false);
});

it('tells of the gaps of a backup, and of what a restore skips', async () => {
  const sim = await start('SLDW', {
    serial: '1',
    name: 'Hall',
    quirks: { missing: ['/audio/low_cut'], stubborn: ['/rx1/autolock'] },
  });
  const [host, file] = [hostOf(sim), join(folder(), 'hall.json')];
  const err = lines('Not in the backup: /audio/low_cut: this firmware does not have it.');
  expect(await ssc('backup', host, '--out', file)).toEqual({
    status: 0,
    out: expect.stringContaining(`Wrote ${file}: 14 settings of Hall (${host}), and 1 gap`),
    err,
  });
  const backup = JSON.parse(readFileSync(file, 'utf8'));
  expect(JSON.parse((await ssc('backup', host)).out)).toEqual(backup);

  const edited = fileWith('edited.json', { ...backup, settings: { '/brightness': 10, '/rx1/autolock': true } });
  const compared = await ssc('compare', edited, host, '--json');
  expect([compared.status, JSON.parse(compared.out)]).toMatchObject([
    2,
    [
      {
        device: 'Hall',
        serial: '1',
        room: null,
        differences: [{ address: '/brightness', wanted: 10, found: 75 }, { address: '/rx1/autolock' }],
      },
    ],
  ]);
  expect(await ssc('restore', host, edited)).toEqual({
    ...printed(
      'Address      Before  After',
      '/brightness  75 %    10 %',
      'Skipped /audio/low_cut: it is missing from the backup: this firmware does not have it',
      'Skipped /rx1/autolock: the device has false in force instead',
      '1 changed, 2 skipped.',
    ),
    status: 1,
  });
});

it('compares a group without names, and passes over other families', async () => {
  const sims = [
    await start('SLDW', { name: 'Same', values: { '/brightness': 10 } }),
    await start('SLDW', { name: 'Drifted' }),
    await start('CHG2N'),
  ];
  const file = fileWith('hall.json', {
    format: 1,
    product: 'SLDW',
    settings: { '/brightness': 10, '/device/name': 'Hall' },
  });
  expect(await ssc('compare', file, ...sims.map(hostOf))).toEqual({
    ...printed(
      'Room  Device   Address      Found  Backup',
      '-     Drifted  /brightness  75 %   10 %',
      '1 of 2 devices differ from the backup.',
    ),
    status: 2,
  });
});

it('lists what a search finds, and advises when it finds nothing', async () => {
  const sim = await start('SLDW', { serial: '1', name: 'Hall' });
  const { via } = closing(await advertise([sim]));
  const [found, none, unscanned] = await Promise.all([
    ssc('discover', '--via', via),
    ssc('discover', '--via', NOWHERE, '--timeout', '0,1'),
    ssc('discover', '--scan', `127.0.0.1:${await closedPort()}`),
  ]);
  expect(found).toEqual(
    printed(
      'Name  Model                Serial  Firmware  Host',
      `Hall  SL Rack Receiver DW  1       3.0.1     ${hostOf(sim)}`,
    ),
  );
  expect([none, unscanned]).toEqual(
    [
      'Check that this machine is on their network and that their mDNS is on. Behind a router, use --scan.',
      'Check the range, and that UDP port 45 and TCP port 443 are open towards it.',
    ].map((advice) => ({ status: 0, out: '', err: expect.stringContaining(`No device found. ${advice}`) })),
  );
});

it('a search that finds nothing leaves no file in the way of the next', async () => {
  const file = join(folder(), 'campus.csv');
  const { err } = await ssc('discover', '--via', NOWHERE, '--timeout', '0,1', '--out', file);
  expect([err, existsSync(file)]).toEqual([expect.stringContaining('No device found.'), false]);
});

it('a simulator whose port is taken names the flag for another', async () => {
  const { port } = await start('SLDW');
  expect((await ssc('simulate', 'SLDW', '--port', String(port))).err).toContain('taken. Choose another with --port.');
});

it('wake says whether the device has come, or only that it was called', async () => {
  const sim = await start('SLDW2CH', { name: 'Hall' });
  const wake = (...words) => ssc('wake', hostOf(sim), '--mac', '00:00:5e:00:53:01', ...words);
  expect((await wake()).out).toBe(lines(`Hall (${hostOf(sim)}) is online.`));
  sim.switchOff();
  expect(await Promise.all([wake('--wait', '0'), wake('--wait', '0.1')])).toEqual([
    printed('Sent the wake-up packet.'),
    {
      status: 1,
      out: '',
      err: lines(
        'Sent the wake-up packet. Waiting up to 0.1 s for an answer.',
        `ssc: ${hostOf(sim)} did not wake up. Check the MAC address, and that this machine is on its network.`,
      ),
    },
  ]);
});

it('a report on standard output names what is missing, out of range or of an unknown product', async () => {
  const sim = await start('SLDW', {
    values: { '/device/identity/product': 'SLDWX', '/brightness': 101, '/rx1/mute_mode': 9 },
    quirks: { missing: ['/audio/low_cut'] },
  });
  expect(JSON.parse((await ssc('dump', hostOf(sim), '--json')).out).differences).toEqual([
    { address: '/device/identity/product', what: 'unknown product', device: 'SLDWX' },
    { address: '/audio/low_cut', what: 'missing on the device' },
    { address: '/brightness', what: 'value outside the range', catalogue: [0, 100], device: 101 },
    { address: '/rx1/mute_mode', what: 'value outside the options', catalogue: [0, 1, 2, 3, 4], device: 9 },
  ]);
});

it('simulate says where its devices are, and how to find them', async () => {
  const simulator = running('simulate', 'chg2n', '--port', '0');
  await simulator.printed(/Ctrl-C\.\n/);
  expect(simulator.output).toMatch(
    /^Model +Serial +Host\nCHG 2N +\d+ +127\.0\.0\.1:\d+\nFind them with "ssc discover --via 127\.0\.0\.1:\d+"\. Stop with Ctrl-C\.\n$/,
  );
});
