import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { advertise } from '../../src/simulator';
import { venueOf } from '../support/board';
import { device, flow, startNodeRed } from '../support/node-red';
import { closing, folder, start } from '../support/real';

const invalid = (message) => ({ error: { code: 'invalid', message } });

function routesOf({ url }) {
  const call = async (path, options?) => (await fetch(`${url}/ssc/${path}`, options)).json();
  const post = (path, body) =>
    call(path, { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) });
  return { call, post };
}

it('the editor can probe, identify and scan for devices that are not deployed', async () => {
  const hall = await start('SLDW2CH', {
    serial: '1',
    name: 'Hall',
    values: { '/rx1/name': 'Lectern', '/device/location': 'A' },
  });
  const foyer = await start('CHG2N', { serial: '2', quirks: { stubborn: ['/bays/identify'] } });
  const at = ({ host, port }, more?) => ({ host, port, ...more });
  const { call, post } = routesOf(await startNodeRed(flow(), { env: { RX: hall.host } }));

  expect(
    await post('probe', {
      devices: [at(hall, { host: '${RX}' }), at(foyer), at(foyer, { serial: '9' }), { host: 'a b' }, null],
    }),
  ).toMatchObject({
    devices: [
      {
        serial: '1',
        device: 'Hall',
        room: 'A',
        model: 'SL MCR 2 DW',
        product: 'SLDW2CH',
        names: ['Lectern', 'rx2'],
        mac: '02:00:00:00:00:01',
        status: 'online',
      },
      { serial: '2', names: [null, null], status: 'online' },
      { serial: '9', model: null, status: 'mismatch' },
      null,
      null,
    ],
  });
  expect(await post('probe', {})).toEqual(
    invalid('The devices are no list, or too many. Give a list of up to 20,000 devices.'),
  );

  expect([await post('identify', at(hall)), hall.get('/device/identification/visual')]).toEqual([{}, true]);
  expect(await post('identify', at(foyer))).toMatchObject({ error: { code: 406 } });
  expect(await call('identify', { method: 'POST', body: new URLSearchParams(at(hall)) })).toEqual(
    invalid('The request has no JSON body. Send JSON.'),
  );

  expect(await post('scan', { scan: ' ' })).toEqual(invalid('There is no range. Give one such as 10.20.0.0/22.'));
  expect(await post('scan', { scan: `127.0.0.1:${hall.port}` })).toMatchObject({
    devices: [{ serial: '1' }],
    silent: [],
  });
  expect(await call('progress')).toSatisfy(({ done, total }) => total > 0 && done === total);
});

it('the editor can list the devices that are deployed, and forget one that was found', async () => {
  const [listed, filed, found] = await Promise.all(['1', '2', '3'].map((serial) => start('SLDW', { serial })));
  const inventory = join(folder(), 'campus.csv');
  writeFileSync(inventory, `host,port\n${filed.host},${filed.port}\n`);
  const responder = closing(await advertise([found]));
  const red = await startNodeRed(
    flow(venueOf('v', [[listed, 'Hall']], { inventory, discover: true }), device('rx', listed, { name: 'Rack' })),
    { settings: { sscDiscoverVia: responder.via } },
  );
  const { call, post } = routesOf(red);
  await expect
    .poll(() => call('devices?id=v'))
    .toMatchObject({
      devices: [
        { serial: '1', room: 'Hall', found: false, inventory: false, status: 'online' },
        { serial: '2', found: false, inventory: true, status: 'online' },
        { serial: '3', found: true, inventory: false, status: 'online' },
      ],
    });
  expect(await call('devices')).toMatchObject({ devices: [{ device: 'Rack', serial: '1' }] });
  expect(await call(`inspect?host=${listed.host}&port=${listed.port}`)).toMatchObject({
    info: { serial: '1' },
    at: `${listed.host}:${listed.port}`,
  });
  expect(await call('devices?id=gone')).toEqual(
    invalid('Its venue has been deleted or disabled. Open the node and choose a venue.'),
  );

  expect([await post('forget', { id: 'v', serial: 1 }), await post('forget', { id: 'v', serial: 3 })]).toEqual([
    { forgotten: false },
    { forgotten: true },
  ]);
  expect((await call('devices?id=v')).devices.map(({ serial }) => serial)).toEqual(['1', '2']);
});
