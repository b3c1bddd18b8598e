import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { openVenue } from '../../src/ssc';
import { pass, settled, start, track } from '../support/clock';
import { folder } from '../support/real';
import { at, venueOf, venueWith } from '../support/venue';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

const invalid = (message) => expect.objectContaining({ code: 'invalid', message });
const SCOPE = 'Give any of room, device, serial, channel, bay, name, or a state from a trigger.';

describe('a venue refuses', () => {
  it.each([
    ['hall', 'openVenue takes an object. Give one such as { devices: [{ host: "rx-hall.local" }] }.'],
    [{ device: [] }, '"device" is not an option of a venue. Did you mean "devices"?'],
    [
      { zzz: 1 },
      '"zzz" is not an option of a venue. Choose from devices, inventory, discover, discoverVia, scan, exclude, memory, log, onProgress, trace, password.',
    ],
    [{ devices: {} }, 'devices is {}. Give a list.'],
    [{ discover: 'no' }, 'discover is "no". Give true or false.'],
    [{ inventory: 1 }, 'inventory is 1. Give the path of a file.'],
    [{ memory: true }, 'memory is true. Give the path of a file.'],
    [{ scan: ['hall'] }, '"hall" is not a range. Give one such as 10.20.0.0/22 or 10.20.0.10-99.'],
  ])('the options %j', (options, message) => {
    expect(() => openVenue(options)).toThrow(invalid(message));
  });

  it.each([
    [
      { events: ['loud'] },
      () => {},
      expect.stringMatching(/^"loud" is not an event\. Choose from muted, .*, removed\.$/),
    ],
    [{ lowBattery: 101 }, () => {}, 'lowBattery is 101. Give a number from 0 to 100.'],
    [{ speakingLevel: '-20' }, () => {}, 'speakingLevel is "-20". Give a number from -60 to 0.'],
    [{}, undefined, 'The listener must be a function. Give one that takes each event.'],
  ])('a watch with %j and the listener %o', (options, listener, message) => {
    expect(() => venueOf().venue.watch({}, options, listener)).toThrow(invalid(message));
  });

  it.each([
    [{ minBattery: -1 }, 'minBattery is -1. Give per cent, from 0 to 100.'],
    [{ minHealth: '70' }, 'minHealth is "70". Give per cent, from 0 to 100.'],
  ])('a check with %j', async (options, message) => {
    await expect(venueOf().venue.check({}, options)).rejects.toEqual(invalid(message));
  });

  it.each([
    ['Hall', `"Hall" is not a target. ${SCOPE}`],
    [{ chanel: 1 }, `The target has "chanel", which is no part of a scope. ${SCOPE}`],
    [{ room: '' }, "The target's room is empty. Give it a value."],
    [{ device: true }, "The target's device is true. Give text or a number."],
    [
      { bay: 'Lectern' },
      '"Lectern" is not a channel or bay. Give a number from 1 to 64, several as in 1,2 or 1-2, or the name of a microphone.',
    ],
  ])('the scope %j', async (scope, message) => {
    await expect(venueOf().run('mute', scope)).rejects.toEqual(invalid(message));
  });

  it('an action that it does not know', async () => {
    await expect(venueOf().run('shout')).rejects.toEqual(
      invalid(
        '"shout" is not an action. Give one of mute, unmute, toggle, identify, read, power-off, standby, wake, pause, resume.',
      ),
    );
  });

  it('every call once it is closed', async () => {
    const { venue } = venueOf(await start('SLDW'));
    await settled(venue.close());
    const closed = expect.objectContaining({
      code: 'closed',
      message: 'The venue is closed. Open it again to use it.',
    });
    for (const call of [() => venue.control('mute'), () => venue.check(), () => venue.devices()])
      await expect(call()).rejects.toEqual(closed);
    expect(() => venue.watch({}, {}, () => {})).toThrow(closed);
  });
});

describe('a scope', () => {
  async function campus() {
    const sims = [
      await start('SLDW2CH', { serial: '1', name: 'Stage', values: { '/rx1/name': 'Lectern' } }),
      await start('CHG2N', { serial: '2', name: 'Foyer' }),
    ];
    return venueOf(at(sims[0], { room: 'North 1 East' }), at(sims[1], { room: 'North 2 West' }));
  }

  it('that names a room says so if no device has one', async () => {
    const { venue } = venueOf(at(await start('SLDW', { name: 'Rack', values: { '/device/location': '' } })));
    const error = await settled(venue.control('mute', { room: 'Hall' }).catch((error) => error));
    expect(error.remedy).toBe('No device has a room yet. Devices: Rack.');
  });

  it.each([
    [
      'read',
      { room: 'South' },
      'No device here can do read for {"room":"South"}. Rooms: North 1 East, North 2 West. Devices: Foyer, Stage.',
    ],
    [
      'mute',
      { serial: '9' },
      'No device here can do mute for {"serial":"9"}. Rooms: North 1 East, North 2 West. Devices: Foyer (2), Stage (1).',
    ],
    [
      'identify',
      { device: 'Foyer', bay: 3 },
      'No device here can do identify for {"device":"Foyer","bay":3}. Foyer has no bay 3. There are: Foyer (bay 1, 2).',
    ],
    [
      'mute',
      { device: 'Stage', name: 'Pulpit' },
      'No device here can do mute for {"device":"Stage","name":"Pulpit"}. There are: Stage (channel 1 Lectern, 2 rx2).',
    ],
  ])('that matches nothing for %s, %j, is told what there is', async (action, scope, message) => {
    await expect(settled((await campus()).run(action, scope))).rejects.toEqual(invalid(message));
  });

  it('in an empty venue is told how to get devices', async () => {
    await expect(settled(venueOf().venue.devices())).rejects.toEqual(
      invalid('The venue has no devices. List some, or switch discovery on.'),
    );
  });

  it('may have several stars in a room, whose parts count in their order', async () => {
    const { venue, run } = await campus();
    expect((await settled(run('read', { room: 'n*2*t' }))).states.map(({ device }) => device)).toEqual([
      'Foyer',
      'Foyer',
    ]);
    await expect(settled(venue.devices({ room: '*east*1*' }))).rejects.toThrow(
      'No device here is in the scope {"room":"*east*1*"}.',
    );
  });
});

describe('an entry that cannot be read', () => {
  it('is logged, and is an error of its own room alone', async () => {
    const { run, lines } = venueWith({
      devices: [at(await start('SLDW'), { room: 'A' }), { host: '127.0.0.1', name: true, room: 'B' }],
    });
    const message = 'Device 2 of the list (127.0.0.1): true is not a name. Give text.';
    expect(lines).toEqual([`error ${message}`]);
    expect((await settled(run('mute', { room: 'A' }))).errors).toEqual([]);
    expect(await settled(run('mute', { room: 'B' }))).toMatchObject({
      states: [],
      errors: [{ code: 'invalid', message, device: '127.0.0.1', serial: null, room: 'B' }],
    });
  });

  it('makes the check fail', async () => {
    const { problems } = await settled(venueWith({ devices: [7] }).venue.check());
    expect(problems).toEqual([
      {
        problem: 'offline',
        text: 'Device 1 of the list: 7 is not a device. Give an object such as { "host": "rx-hall.local" }, or delete the entry.',
        state: {
          kind: 'device',
          serial: null,
          device: 'Device 1 of the list',
          room: null,
          online: false,
          model: null,
          warnings: null,
          attention: ['offline'],
        },
      },
    ]);
  });
});

describe('an inventory', () => {
  function venueFrom(content) {
    const inventory = join(folder(), 'campus.csv');
    writeFileSync(inventory, content);
    return venueWith({ inventory });
  }

  it.each([
    ['PK\x03\x04', 'campus.csv is a workbook. Save it as CSV.'],
    [
      'name,room\nHall,A\n',
      'campus.csv has no header row with a column for the host. Begin it with a line such as: host,name,room',
    ],
  ])('that begins with %j is refused as a whole', async (content, message) => {
    const { run, lines } = venueFrom(content);
    expect([lines, (await settled(run('mute'))).errors]).toEqual([[`error ${message}`], [invalid(message)]]);
  });

  it('names each bad row, and takes the others as a spreadsheet has left them', async () => {
    await start('SLDW', { serial: '1050000100', port: 4545 });
    const { run, lines } = venueFrom(
      [
        'Host',
        'host,port,serial,name',
        '# 127.0.0.2,45,,Retired',
        '127.0.0.3,45,,Hall, left',
        'host,port,serial,name',
        '127.0.0.1,4545.00,"1,050,000,100",="007"',
        '127.0.0.4,45,,"Open',
      ].join('\n'),
    );
    expect(lines).toEqual([
      'error Line 4 of campus.csv (Hall): It has more cells than the header. Put quotes around a cell that holds ",".',
      expect.stringMatching(/^error Line 7 of campus\.csv \(.*Open\): A quote is not closed\. Correct the line\.$/),
    ]);
    expect(await settled(run('mute'))).toMatchObject({
      states: [{ serial: '1050000100', device: '007', muted: true }],
      errors: [{ code: 'invalid' }, { code: 'invalid' }],
    });
  });
});

describe('a memory', () => {
  it('with a damaged device is set aside', () => {
    const place = folder();
    const memory = join(place, 'venue.json');
    writeFileSync(memory, '{"format":1,"devices":[{"host":"127.0.0.1"}]}');
    const { lines } = venueWith({ memory });
    expect(lines).toEqual([
      `warn The venue's memory ${memory} cannot be read: a device in it is damaged. It is kept as ${join(place, readdirSync(place)[0])}, and a new one is begun.`,
    ]);
  });

  it('that is a folder is left alone', async () => {
    const place = folder();
    const memory = join(place, 'venue.json');
    mkdirSync(memory);
    const { venue, lines } = venueWith({ memory, devices: [at(await start('SLDW'))] });
    await pass(2000);
    await settled(venue.close());
    expect([lines, readdirSync(place, { recursive: true })]).toEqual([
      [
        expect.stringMatching(
          /^warn .* cannot be read: it is a folder\. It is left alone, and nothing is remembered\.$/,
        ),
      ],
      ['venue.json'],
    ]);
  });

  it('that cannot be written gets one line, and is written once it can be', async () => {
    const place = join(folder(), 'venues');
    const memory = join(place, 'venue.json');
    const sim = await start('SLDW', { serial: '1' });
    const { venue, lines } = venueWith({ memory, devices: [at(sim)] });
    writeFileSync(place, '');
    await pass(2000);
    sim.set('/device/location', 'Hall A');
    await pass(20_000);
    expect(lines).toEqual([
      expect.stringMatching(
        /^warn The venue's memory cannot be written: .*\. Devices that are off will be unknown after a restart\.$/,
      ),
    ]);
    rmSync(place);
    await settled(venue.close());
    expect(JSON.parse(readFileSync(memory, 'utf8')).devices).toMatchObject([{ serial: '1', location: 'Hall A' }]);
  });

  it('is complained of in a process warning if there is no log', async () => {
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    await settled(track(openVenue({ memory: folder() })).close());
    expect(warn.mock.calls).toEqual([[expect.stringContaining('cannot be read'), 'SscWarning']]);
  });

  it('tells the channels of a model that this release does not know', async () => {
    const memory = join(folder(), 'venue.json');
    const unit = { found: true, host: '127.0.0.1', port: 9, serial: '1', name: 'Hall', product: 'SLDW8CH' };
    writeFileSync(
      memory,
      JSON.stringify({ format: 1, devices: [{ ...unit, family: 'Multi-channel receiver', channels: 3 }] }),
    );
    await expect(settled(venueWith({ memory }).run('mute', { channel: 4 }))).rejects.toThrow(
      'Hall has no channel 4. There are: Hall (channel 1, 2, 3).',
    );
  });
});
