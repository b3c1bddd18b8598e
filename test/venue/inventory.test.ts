import { describe, expect, it } from 'vitest';
import { formatInventory, parseInventory } from '../../src/venue/roster/inventory';

/** Entries as "host port room", and errors as "line rooms: reason". */
function read(...lines) {
  const { entries, invalidEntries, report } = parseInventory(Buffer.from(lines.join('\n')), 'x.csv');
  return {
    devices: entries.map(({ host, port, room }) => [host, port === 45 ? [] : port, room ?? []].flat().join(' ')),
    errors: invalidEntries.map(
      ({ error, rooms }) =>
        `${/\d+/.exec(error.message)} ${rooms ? [...new Set(rooms)].join('|') : 'any'}: ${error.reason}`,
    ),
    entries,
    report,
  };
}

it('reads the column Fingerprint only for a device that has a certificate', () => {
  expect(read('host,room,fingerprint', 'a,Lab,yes', 'https://b,Hall,yes')).toMatchObject({
    devices: ['a Lab'],
    errors: [expect.stringMatching(/^3 Hall: .*fingerprint/)],
  });
});

describe('the column of rooms', () => {
  it.each([
    'Room No.',
    'Room Number',
    'Room #',
    'Raumnummer',
    'Raum-Nr.',
    'Room (new)',
    'Hörsaal',
    'Seminarraum',
    'Teaching room',
  ])('may be headed %s', (header) => expect(read(`IP,${header}`, '10.0.0.1,101').devices).toEqual(['10.0.0.1 101']));

  it('is not one that only describes the room', () => {
    expect(read('IP,Room type,Room capacity', '10.0.0.1,Lab,40').devices).toEqual(['10.0.0.1']);
  });

  it('is still Location beside a room number, which is then said not to be used', () => {
    expect(read('IP,Room No.,Location,Notes', '10.0.0.1,101,Aula,')).toMatchObject({
      devices: ['10.0.0.1 Aula'],
      report: 'x.csv: Columns used: "IP" as host, "Location" as room. Not used: "Room No.", "Notes".',
    });
  });

  it('is the number where a room has no name', () => {
    expect(read('IP,Room Name,Room No.', '10.0.0.1,Aula,1', '10.0.0.2,,2').devices).toEqual([
      '10.0.0.1 Aula',
      '10.0.0.2 2',
    ]);
  });

  it('needs no word in a file that we have written', () => {
    expect(read(formatInventory([{ host: '10.0.0.1', room: 'Hall', model: 'CHG 2N' }])).report).toBeUndefined();
  });
});

describe('a building', () => {
  const rows = [
    'Building,Room,IP',
    'Law,101,10.0.0.1',
    'Medicine,101,10.0.0.2',
    'LAW,101,10.0.0.3',
    'LAW,Aula,10.0.0.4',
  ];

  it('whose cells were merged holds for the rows below', () => {
    const merged = ['Law,101,10.0.0.1', ',102,10.0.0.2', 'Medicine,101,10.0.0.3', ',102,10.0.0.4'];
    expect(read(rows[0], ...merged).entries.map(({ room }) => room)).toEqual([
      'Law 101',
      'Law 102',
      'Medicine 101',
      'Medicine 102',
    ]);
  });

  it('is part of the name of a room that several have, and of no other', () => {
    expect(read(...rows).devices).toEqual([
      '10.0.0.1 Law 101',
      '10.0.0.2 Medicine 101',
      '10.0.0.3 Law 101',
      '10.0.0.4 Aula',
    ]);
  });

  it.each([
    [',101,10.0.0.5', '6 Law 101|Medicine 101|101: Several buildings have a room "101", and it names none.'],
    ['Law,101,10.0.0', '6 Law 101: "10.0.0" is not a host.'],
  ])('counts for the error of the row %s', (row, error) => expect(read(...rows, row).errors).toEqual([error]));
});

describe('a row that is wrong is an error in each room that it could be in', () => {
  it.each([
    ['#N/A,Rack,Foyer,', '3 Foyer: It holds "#N/A", where a formula has failed.'],
    ['#BEZUG!,Rack,,', '3 any: It holds "#BEZUG!", where a formula has failed.'],
    ['10.0.0.2,Rack,#REF!,', '3 any: It holds "#REF!", where a formula has failed.'],
    ['10.0.0.2,Rack, left,Foyer,spare', '3 left|Foyer|left,Foyer: It has more cells than the header.'],
    ['10.0.0.2,Rack, left,Foyer,', '3 left|Foyer|left,Foyer: Its room has slipped into the next column.'],
    ['10.0.0.2,Rack, left,Hall', '3 Hall|left|left,Hall: Its room has slipped into the next column.'],
    ['10.0.0.2,Rack,Studio 1, South,', '3 Studio 1|South|Studio 1, South: Its room has slipped into the next column.'],
    ['10.0.0.2,Hall', '3 Hall: It has fewer cells than the header.'],
    ['10.0.0.2,"Rack,Foyer,', '3 Foyer: A quote is not closed.'],
    ['10.0.0.2;Rack;Foyer;', '3 any: "10.0.0.2;Rack;Foyer;" is not a host.'],
    ['10.0.0.0/24,Rack,Foyer,', '3 Foyer: "10.0.0.0/24" is a range, and not one device.'],
    ['10.0.0.2,Rack,〃,', '3 any: It has a ditto mark for its place.'],
    ['http://10.0.0.2/,Rack,Foyer,', '3 Foyer: "http://10.0.0.2/" is a web address, not a host.'],
    ['tbd,Rack,Foyer,', '3 Foyer: The host is missing.'],
    [',,,10.0.0.2', '3 any: The host is missing.'],
  ])('%s', (row, error) => expect(read('Host,Name,Room,Notes', '10.0.0.1,Rack,Hall,', row).errors).toEqual([error]));

  it('also where a second stray quote would close the first', () => {
    const rows = ['10.0.0.1,"Rack,Hall', '10.0.0.2,Desk,Foyer', '10.0.0.3,Rack 19",Chapel'];
    expect(read('Host,Name,Room', ...rows)).toMatchObject({
      devices: ['10.0.0.2 Foyer', '10.0.0.3 Chapel'],
      errors: ['2 Hall: A quote is not closed.'],
    });
  });

  it('and a failed formula in its first cell does not cost a device that is sure', () => {
    expect(read('Name,IP,Room', '#N/A,10.0.0.1,Hall')).toMatchObject({
      devices: ['10.0.0.1 Hall'],
      errors: ['2 Hall: It holds "#N/A", where a formula has failed.'],
    });
  });
});

describe('what people write is understood', () => {
  it.each([
    [
      ['IP,Hostname', ',rx.local', 'DHCP,b.local', '10.0.0.1,c.local'],
      ['rx.local', 'b.local', '10.0.0.1'],
    ],
    [
      ['IP', '010.000.000.011', '10.0.0.12/24', '10.0.0.13 / 255.255.255.0', 'https://010.0.0.014/24'],
      ['10.0.0.11', '10.0.0.12', '10.0.0.13', 'https://10.0.0.14 443'],
    ],
    [
      ['IP,Room', '10.0.0.1,n/a', '10.0.0.2,Auto', '10.0.0.3,NA'],
      ['10.0.0.1', '10.0.0.2 Auto', '10.0.0.3 NA'],
    ],
    [['IP,Port', '10.0.0.1,Gi1/0/12'], ['10.0.0.1']],
    [
      ['IP,Switch,Port', '10.0.0.1,sw1,12', '10.0.0.2,sw1,45'],
      ['10.0.0.1', '10.0.0.2'],
    ],
    [
      ['IP,Port', '10.0.0.1,7', '10.0.0.2,8', '10.0.0.3,12'],
      ['10.0.0.1', '10.0.0.2', '10.0.0.3'],
    ],
    [
      ['IP,Port', '10.0.0.1,46', '10.0.0.1,47', '10.0.0.1,48'],
      ['10.0.0.1 46', '10.0.0.1 47', '10.0.0.1 48'],
    ],
    [['IP,Switch,Port', '10.0.0.1,sw1,4501'], ['10.0.0.1 4501']],
    [['IP,Room,Count', '10.0.0.1,Hall,1', 'Total,,1', ',Hall Total,1', 'Summe:,1,'], ['10.0.0.1 Hall']],
    [
      ['Host,Name', 'total.local,Rack', 'rx-hall,Total'],
      ['total.local', 'rx-hall'],
    ],
    [
      ['Asset,IP', '#12,10.0.0.1', '#13,10.0.0.2', '# gone,10.0.0.3'],
      ['10.0.0.1', '10.0.0.2'],
    ],
    [['No,IP', '12,10.0.0.1', '#13,10.0.0.2', '#####'], ['10.0.0.1']],
    [
      ['IP,Room,Notes', '10.0.0.1,Hall,"New in May,\nchecked, cleaned, paired"', '10.0.0.2,Foyer,a,'],
      ['10.0.0.1 Hall', '10.0.0.2 Foyer'],
    ],
    [
      ['IP, Name, Room, Notes', '10.0.0.1, Rack, Hall, ', '10.0.0.2, Rack, Foyer, Hall'],
      ['10.0.0.1 Hall', '10.0.0.2 Foyer'],
    ],
  ])('%j', (lines, devices) => expect(read(...lines)).toMatchObject({ devices, errors: [] }));

  it.each(['n/a', 'N/A', '-', '?', 'k.A.', 'TBD', '#N/A'])('%s is no serial and no MAC address', (text) => {
    expect(read('IP,Serial,MAC', `10.0.0.1,${text},${text}`).entries).toEqual([{ host: '10.0.0.1', port: 45 }]);
  });

  it.each([
    ['above', ['IP,Room', '10.0.0.1,Hall', '', 'IP,Name,Room', '10.0.0.2,Rack,Foyer']],
    ['below', ['IP,Name,Room', '10.0.0.1,Host,Hall', '', 'Room,Name,IP', 'Foyer,Rack,10.0.0.2']],
    ['beside', ['Room,IP,,Room,IP', 'Hall,10.0.0.1,,Foyer,10.0.0.2', ',,,,']],
  ])('a second table %s the first', (_, lines) => {
    expect(read(...lines)).toMatchObject({ devices: ['10.0.0.1 Hall', '10.0.0.2 Foyer'], errors: [] });
  });

  it('and a row without a room, or one that may be no comment, is named', () => {
    expect(read('No,Room,IP', '1,Hall,10.0.0.1', '2,,10.0.0.2', '#3,Hall,10.0.0.3').report).toMatch(
      /Left out as comments: line 4\. In no room but the one that the device itself gives: line 3\.$/,
    );
  });

  it('and a row of totals is named', () => {
    expect(read('Host,Room', '10.0.0.1,Hall', 'Total,1').report).toContain('Left out as totals: line 3.');
  });
});

it('channels are written where an entry has them, and the count of a device that was found is not', () => {
  const csv = formatInventory([
    { host: 'a', channels: '3,4' },
    { host: 'b', channels: 4 },
  ]);
  expect(read(csv).entries.map(({ channels }) => channels)).toEqual(['3,4', undefined]);
  expect(formatInventory([{ host: 'b', channels: 4 }])).not.toContain('channels');
});
