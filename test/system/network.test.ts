// Real multicast and broadcast, between hosts that exist only in network namespaces. Run it through .ci/isolated, as root.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { networkInterfaces } from 'node:os';
import { beforeAll, expect, it, onTestFinished } from 'vitest';
import { connect, discover, openVenue } from '../../src/ssc';
import { closing } from '../support/real';

const sh = (script) => execFileSync('sh', ['-ec', script]);
let links = 0;

beforeAll(() => {
  if (process.env.SSC_ISOLATED !== '1' || Object.keys(networkInterfaces()).join() !== 'lo')
    throw new Error('This test multicasts. Run it through .ci/isolated.');
});

/** A host with one receiver, on a cable of its own to this one. */
async function host(serial, ours, theirs, { link = `cable${++links}`, responder = 'own' } = {}) {
  const v6 = theirs.includes(':');
  const mask = v6 ? '64 nodad' : '24 brd +';
  const script = `echo made; read go; ip link set lo up; ip addr add ${theirs}/${mask} dev far; ip link set far up; exec "$0" test/support/announced-device.js ${responder} ${serial} ${theirs} ${v6 ? 'far' : ''}`;
  const child = spawn('unshare', ['--net', '--mount', 'sh', '-ec', script, process.execPath], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const exited = once(child, 'exit');
  let unplugged = false;
  const unplug = async () => {
    if (unplugged) return;
    unplugged = true;
    sh(`ip link del ${link}`);
    child.kill();
    await exited;
  };
  onTestFinished(unplug);
  await once(child.stdout, 'data');
  sh(
    `ip link add ${link} type veth peer name far netns ${child.pid}; ip addr add ${ours}/${mask} dev ${link}; ip link set ${link} up`,
  );
  child.stdin.write('go\n');
  await once(child.stdout, 'data');
  return { link, unplug, goodbye: () => child.kill('SIGUSR2') };
}

it('devices are found on every interface, one of them by link-local IPv6 alone', async () => {
  await host('1', '192.0.2.1', '192.0.2.2');
  await host('2', '198.51.100.1', '198.51.100.2');
  const { link } = await host('3', 'fe80::1', 'fe80::2');
  await expect
    .poll(() => discover())
    .toMatchObject([
      { serial: '1', host: '192.0.2.2', port: 45 },
      { serial: '2', host: '198.51.100.2' },
      { serial: '3', host: `fe80::2%${link}` },
    ]);
  expect(await closing(connect({ host: `[fe80::2%${link}]` })).set('/rx1/mute_state', true)).toBe(true);
});

it('a device is followed to another network, and woken there by broadcast', async () => {
  const first = await host('1', '192.0.2.1', '192.0.2.2');
  const device = closing(connect({ host: '192.0.2.2', serial: '1' }));
  await device.info();
  await first.unplug();
  await expect.poll(() => device.status).toBe('offline');
  await host('1', '198.51.100.1', '198.51.100.2');
  await expect.poll(() => device.status).toBe('online');
  await device.set('/device/standby', true, { allowDisruptive: true });
  expect(device.status).toBe('standby');
  await device.wake();
  await expect.poll(() => device.status).toBe('online');
});

it('a venue finds what avahi announces, keeps it after its goodbye, and hears on a link that is made again', async () => {
  const venue = closing(openVenue({ discover: true }));
  const online = {};
  venue.watch({}, { events: ['state'] }, ({ state }) => (online[state.serial] = state.online));
  await venue.ready;
  const first = await host('1', '192.0.2.1', '192.0.2.2', { responder: 'avahi' });
  await expect.poll(() => online, { timeout: 60_000 }).toEqual({ 1: true });
  expect(await discover()).toMatchObject([{ serial: '1', host: '192.0.2.2', port: 45 }]);
  first.goodbye();
  await expect.poll(() => discover()).toEqual([]);
  expect(online).toEqual({ 1: true });
  await first.unplug();
  await host('2', '192.0.2.1', '192.0.2.3', { link: first.link, responder: 'avahi' });
  await expect.poll(() => online, { timeout: 60_000 }).toEqual({ 1: false, 2: true });
});

it('a scan finds a device that nothing announces', async () => {
  await host('1', '192.0.2.1', '192.0.2.77', { responder: 'none' });
  expect(await discover()).toEqual([]);
  expect(await discover({ scan: ['192.0.2.0/24'] })).toMatchObject([{ serial: '1', host: '192.0.2.77' }]);
});
