import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { advertise } from '../../src/simulator';
import { formatInventory, parseInventory } from '../../src/venue/roster/inventory';
import { pass, settled, start, track } from '../support/clock';
import { folder } from '../support/real';
import { at, venueOf, venueWith } from '../support/venue';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

const DEAD = { host: '127.0.0.1', port: 9 };
const muted = (...sims) => sims.map((sim) => [1, 2].map((n) => Number(sim.transmitter(n).muted)).join('')).join(' ');

describe('a scope', () => {
  async function campus() {
    const sims = [
      await start('SLDW2CH', { serial: '1', name: 'Hall', values: { '/rx1/name': 'Lectern' } }),
      await start('SLDW2CH', { serial: '2', name: 'Side', values: { '/device/location': 'hall a' } }),
      await start('SLDW2CH', { serial: '3', name: 'Lab', values: { '/device/location': 'North 1' } }),
    ];
    return { sims, ...venueOf(at(sims[0], { room: 'Hall A' }), sims[1], sims[2]) };
  }

  it.each([
    [undefined, '11 11 11'],
    [{ room: ' HALL A ' }, '11 11 00'],
    [{ room: ['north*', 'North 1'] }, '00 00 11'],
    [{ device: 'Hall', channel: 1 }, '10 00 00'],
    [{ room: 'Hall A', channel: 'lectern' }, '10 00 00'],
    [{ name: 'rx2', serial: [2, '3'] }, '00 01 01'],
    [{ serial: '1', channel: '1-2' }, '11 00 00'],
    [{ serial: '1', channel: 2, bay: null, extra: 1 }, '01 00 00'],
    [{ kind: 'microphone', serial: '3', channel: 1, room: 'Elsewhere', name: null }, '00 00 10'],
  ])('%j mutes %s, also just after opening', async (scope, expected) => {
    const { sims, run } = await campus();
    expect([(await settled(run('mute', scope))).errors, muted(...sims)]).toEqual([[], expected]);
  });

  it.each(
    [
      '1',
      [],
      null,
      { chanel: 1 },
      { channel: 0 },
      { channel: '2-1' },
      { channel: null },
      { room: undefined },
      { room: [] },
      { room: ' ' },
      { serial: '1', channels: [2] },
      { serial: '1', channel: '' },
      { serial: null, kind: 'device' },
      { kind: 'microphone', serial: '1' },
      { channel: 3 },
      { room: true },
    ].map((scope) => [scope]),
  )('%j is refused', async (scope) => {
    const { sims, run } = await campus();
    await expect(settled(run('mute', scope))).rejects.toMatchObject({ code: 'invalid' });
    expect(muted(...sims)).toBe('00 00 00');
  });

  it('that matches nothing lists what exists', async () => {
    await expect(settled((await campus()).run('mute', { room: 'Hall B' }))).rejects.toThrow(/Rooms: .*Hall A.*North 1/);
  });

  it('with a serial does not unmute a unit that has just taken the address', async () => {
    const { sims, run } = await campus();
    await pass(1000);
    await sims[0].close();
    const other = await start('SLDW2CH', { serial: '9', port: sims[0].port, values: { '/rx1/mute_state': true } });
    await pass(650);
    const { errors } = await settled(run('unmute', { serial: '1' }).catch((error) => ({ errors: [error] })));
    expect([errors.length, muted(other)]).toEqual([1, '10']);
  });
});

describe('a room', () => {
  it('is not held up by a device that is known to be offline, and hears of one that could be in any', async () => {
    const sim = await start('SLDW2CH');
    const { run } = venueOf(at(sim, { room: 'A' }), at(DEAD, { name: 'Annex' }), at(DEAD, { port: 10, room: 'B' }));
    await pass(10_000);
    const startedAt = performance.now();
    const { errors } = await settled(run('mute', { room: 'A' }));
    expect(performance.now() - startedAt).toBeLessThan(500);
    expect(errors).toMatchObject([
      {
        code: 'timeout',
        device: 'Annex',
        serial: null,
        room: null,
        message: expect.stringContaining('could be in any room'),
      },
    ]);
  });

  it.each([
    ['open', false],
    ['silent', true],
  ])('is muted by a toggle while a late receiver is %s', async (_, silent) => {
    const [near, far] = [
      await start('SLDW2CH', { values: { '/rx1/mute_state': true, '/rx2/mute_state': true } }),
      await start('SLDW2CH', { network: { delay: 200 } }),
    ];
    const { run } = venueOf(near, far);
    await pass(3000);
    if (silent) far.switchOff();
    await settled(run('toggle'));
    expect(muted(near, far)).toBe(silent ? '11 00' : '11 11');
  });

  it('stays usable with a trigger on a device that takes 300 ms for each request', async () => {
    const sim = await start('SLDW4CH', { serial: '1', quirks: { answerTime: 300 } });
    const { run, watch } = venueOf(at(sim, { serial: '1' }));
    watch({ events: ['state', 'speaking'] });
    for (let i = 0; i < 30; i++) {
      await pass(3700);
      expect((await settled(run(i % 2 ? 'unmute' : 'mute'))).errors).toEqual([]);
    }
  });
});

describe('the roster', () => {
  it('takes one serial on two units for an error that names both, and follows neither', async () => {
    const [first, second] = [await start('SLDW2CH', { serial: '1' }), await start('SLDW2CH', { serial: '2' })];
    const { run } = venueOf(
      at(first, { serial: '1', name: 'Hall', room: 'A' }),
      at(second, { serial: '1', name: 'Copy', room: 'B' }),
    );
    await pass(5000);
    expect((await settled(run('mute', { room: 'B' }))).errors).toMatchObject([
      { code: 'mismatch', message: expect.stringMatching(/Copy.*Hall.*serial 2/) },
    ]);
    expect([muted(first, second), (await settled(run('mute'))).errors.length]).toEqual(['00 00', 1]);
  });

  it('finds two receivers again that have traded addresses, without mDNS', async () => {
    const sims = [await start('SLDW2CH', { serial: '1' }), await start('SLDW2CH', { serial: '2' })];
    const { run } = venueOf(...sims.map((sim) => at(sim, { serial: sim.serial })));
    await pass(1000);
    for (const sim of sims) await sim.close();
    const moved = [
      await start('SLDW2CH', { serial: '1', port: sims[1].port }),
      await start('SLDW2CH', { serial: '2', port: sims[0].port }),
    ];
    await pass(10_000);
    expect([(await settled(run('mute', { serial: '2' }))).errors, muted(...moved)]).toEqual([[], '00 11']);
  });

  it('follows a serial by a scan', async () => {
    const sim = await start('SLDW', { serial: '1', host: '127.0.5.2', port: 45 });
    const { venue } = venueWith({ scan: ['127.0.5.0/28'] });
    await settled(venue.ready);
    await sim.close();
    await start('SLDW', { serial: '1', host: '127.0.5.9', port: 45 });
    await pass(15_000);
    expect((await settled(venue.devices())).map(({ status }) => status)).toEqual(['online']);
  });

  it('remembers a found device and its room while it is off, until it is forgotten', async () => {
    const memory = join(folder(), 'venue.json');
    const sim = await start('SLDW2CH', { serial: '1', name: 'Hall', values: { '/device/location': 'A' } });
    const first = venueWith({ discover: true, discoverVia: track(await advertise([sim])).via, memory });
    await settled(first.venue.ready);
    await settled(first.venue.close());
    sim.switchOff();
    const { venue, watch, run } = venueWith({ memory });
    const after = watch({ events: ['offline', 'removed'] }, { room: 'A' });
    expect([await after(undefined, 10_000), (await settled(run('mute', { room: 'A' }))).errors]).toMatchObject([
      ['offline'],
      [{ device: 'Hall', serial: '1', room: 'A' }],
    ]);
    expect(await after(() => venue.forget('1'), 2000)).toEqual(['removed']);
    expect(JSON.parse(readFileSync(memory, 'utf8'))).toEqual({ format: 1, devices: [] });
  });

  it.each(['{"format":1,"dev', '{"format":2,"devices":[]}'])('sets the memory %s aside', async (text) => {
    const place = folder();
    writeFileSync(join(place, 'venue.json'), text);
    const { venue, lines } = venueWith({ memory: join(place, 'venue.json') });
    await settled(venue.close());
    expect([
      lines,
      readFileSync(
        join(
          place,
          readdirSync(place).find((name) => name.endsWith('.unreadable')),
        ),
        'utf8',
      ),
    ]).toEqual([[expect.stringMatching(/^warn.*It is kept as/)], text]);
  });
});

describe('an inventory', () => {
  const text =
    'Mikrofone;;\r\n\r\nDevice Name;IP-Adresse;RAUM;Seriennummer;Notiz\r\nRX 1; 127.0.0.2 ;Hörsaal 1;1050000100;"a;\r\nb"\r\n;;;;\r\nRX 2;127.0.0.3;Aula;1.05E+09;\r\nRX 3;127.0.0.4;;;\r\n';

  it.each([
    ['UTF-8', Buffer.from(`\uFEFF${text}`)],
    ['UTF-16 with tabs', Buffer.from(`\uFEFF${text.replaceAll(';', '\t')}`, 'utf16le')],
    [
      'Windows-1252 with commas and old line ends',
      Buffer.from(text.replaceAll(';', ',').replaceAll('\n', ''), 'latin1'),
    ],
  ])('is read as %s, and a rounded serial costs only its row', (_, bytes) => {
    expect(parseInventory(bytes, 'campus.csv')).toMatchObject({
      entries: [
        { host: '127.0.0.2', port: 45, name: 'RX 1', room: 'Hörsaal 1', serial: '1050000100' },
        { host: '127.0.0.4', port: 45, name: 'RX 3' },
      ],
      invalidEntries: [
        {
          name: 'RX 2',
          rooms: ['Aula'],
          error: expect.objectContaining({ message: expect.stringMatching(/^Line 7 of campus.csv.*spreadsheet/) }),
        },
      ],
    });
  });

  it('keeps a name text, there and back', () => {
    const csv = formatInventory([{ host: '127.0.0.2', name: '=1+1', room: '-1, "left"' }]);
    expect([csv.includes(`"'=1+1"`), parseInventory(Buffer.from(csv), 'x').entries]).toMatchObject([
      true,
      [{ name: '=1+1', room: '-1, "left"' }],
    ]);
  });

  it('that is missing is an error of every command, beside what could be done', async () => {
    const { run } = venueWith({ devices: [at(await start('SLDW'))], inventory: join(folder(), 'none.csv') });
    expect(await settled(run('mute'))).toMatchObject({
      states: [{ muted: true }],
      errors: [{ code: 'invalid', message: expect.stringContaining('none.csv') }],
    });
  });
});
