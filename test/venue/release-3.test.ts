// The files that the third release wrote in Node-RED and Homebridge, unchanged. These fixtures stay for good.
import { cpSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { readContext } from '../../homebridge/context';
import { Refusals } from '../../homebridge/settings/refusals';
import { BuildingsFile } from '../../src/bridge/buildings-file';
import { BridgeMemory } from '../../src/bridge/memory';
import { CertificateFile } from '../../src/venue/roster/certificates';
import { pass, settled, start, track } from '../support/clock';
import { bridgeWith, DAY } from '../support/platform';
import { folder } from '../support/real';
import { mutesOf, venueWith } from '../support/venue';

vi.mock('node:dgram', () => import('../support/memory-dgram'));
vi.mock('node:net', () => import('../support/memory-net'));

const RELEASE_3 = 'test/fixtures/release-3';
const WRITTEN_AT = Date.parse('2027-01-02T07:26:00Z');
const FINGERPRINT = 'E0:AF:96:9B:C3:7F:B4:10:56:99:76:69:BC:54:7C:60:8A:03:0D:90:BD:BF:64:CE:E7:20:60:3D:11:0B:E2:8F';

const read = (file) => readFileSync(`${RELEASE_3}/${file}`, 'utf8');
const platform = JSON.parse(read('homebridge/platform.json'));
const { devices, password } = platform;

const startHall = () => start('SLDW2CH', { port: 4592, serial: '1050000200', name: 'Hall' });
const startFoyer = () => start('CHG2N', { port: 4593, serial: '1050000300', name: 'Foyer' });
const startStudio = () => start('EWDX2CHS', { port: 4594, serial: '1050000400', name: 'Studio' });

function copyOf(file, place = folder()) {
  const path = join(place, basename(file));
  cpSync(`${RELEASE_3}/${file}`, path);
  return path;
}

describe('Homebridge’s accessory cache', () => {
  const cache = read('homebridge/cachedAccessories');
  const cached = JSON.parse(cache);
  const idOf = (name) => cached.find(({ displayName }) => displayName === name).UUID;

  it('is read with all that it holds', () => {
    expect(cached).toHaveLength(14);
    for (const { context } of cached) {
      expect(readContext(structuredClone(context))).toEqual(context);
    }
  });

  it('keeps every accessory, and a room’s switch works', async () => {
    vi.setSystemTime(WRITTEN_AT + DAY);
    const [hall] = [await startHall(), await startFoyer(), await startStudio()];
    const bridge = await bridgeWith(cache).start(platform);
    expect(bridge.ids()).toEqual(cached.map(({ UUID }) => UUID).sort());
    expect([await bridge.set(idOf('Hall A Microphones'), false), mutesOf(hall)]).toEqual([true, '11']);
    expect(await bridge.set(idOf('Studio Mic 1'), false)).toBe(true);
  });

  it('loses only its retired accessories when their week is over', async () => {
    vi.setSystemTime(WRITTEN_AT + 8 * DAY);
    await Promise.all([startHall(), startFoyer(), startStudio()]);
    const bridge = await bridgeWith(cache).start(platform, { ms: 600_000 });
    const gone = cached.filter(({ UUID }) => !bridge.ids().includes(UUID));
    expect(gone.map(({ displayName }) => displayName)).toEqual(['Chapel Microphones', 'Chapel', 'Chapel Identify']);
  });
});

describe('a venue’s memory', () => {
  it('tells the names and last levels of microphones while all devices are off', async () => {
    vi.setSystemTime(WRITTEN_AT);
    const { watch } = venueWith({ devices, password, memory: copyOf('venue-memory.json') });
    const states = await watch({ events: ['state'] })(undefined, 10_000);
    const microphones = states.filter(({ kind }) => kind === 'microphone');
    expect(microphones.map(({ device, name, lastBattery }) => `${device} ${name} ${lastBattery}`).sort()).toEqual([
      'Hall Lectern 12',
      'Hall rx2 80',
      'Studio RX1 80',
      'Studio RX2 80',
    ]);
  });

  it('keeps the password from another certificate', async () => {
    const studio = await startStudio();
    studio.renewCertificate();
    const { run } = venueWith({ devices, password, memory: copyOf('venue-memory.json') });
    await pass(5000);
    const { errors } = await settled(run('mute', { room: 'Studio' }));
    expect([errors.map(({ code }) => code), studio.passwordsSeen]).toEqual([['certificate'], 0]);
  });
});

it('the alarms that a trigger has sent are not sent again', async () => {
  const hall = await startHall();
  hall.transmitter(1).setBattery(12);
  hall.transmitter(1).setHealth(50);
  const { watch } = venueWith({ devices: [devices[0]] });
  const events = ['battery-low', 'battery-worn'];
  const [resumed, fresh] = [watch({ events, alarmFile: copyOf('sent-alarms.json') }), watch({ events })];
  expect([await resumed(undefined, 10_000), (await fresh()).sort()]).toEqual([[], events]);
});

it('a bridge’s list of buildings gives their states', () => {
  const memory = new BridgeMemory('speechline/bridge/north/status');
  track(new BuildingsFile(memory, { path: copyOf('buildings.json'), warn: expect.unreachable }));
  const south = memory.others.all.get('speechline/bridge/south/status');
  expect(south.entries.map(([topic]) => topic)).toEqual(['speechline/1050000100/device', 'speechline/1050000100/1']);
});

it('a list of certificates gives the one of a host', () => {
  const file = new CertificateFile({ path: copyOf('certificates.jsonl'), followsUnits: false }, expect.unreachable);
  expect(file.recall(devices[2])).toMatchObject({ serial: '1050000400', fingerprint: FINGERPRINT });
});

it('the settings page’s list of refused passwords counts while the config is as it was', () => {
  const storage = folder();
  const config = join(storage, 'config.json');
  const savedAt = new Date('2027-01-01T00:00:00Z');
  writeFileSync(config, '{}');
  utimesSync(config, savedAt, savedAt);
  copyOf('homebridge/sennheiser-ssc-refusals.json', storage);
  const entry = { place: 'Device 1 of the list', key: 'https://127.0.0.1:4594' };
  expect(new Refusals(storage, config).of(entry)).toBe('refused');
});
