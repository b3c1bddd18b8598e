// Which column of an inventory holds what.
import { fold, quote } from '../../protocol/text';
import type { Entry } from './entry';

export type Field = Exclude<keyof Entry, 'password'> | 'building' | 'replaces' | 'verbatim';

/** The indexes of each field's columns. In a row, the first of them that is filled counts. */
export type Columns = Map<Field, number[]>;

/** Headers without case, spaces or marks. Of two that a file has, the earlier counts, so a new one goes last. */
const HEADERS: Record<Field, string[]> = {
  host: words(`host ipaddress ipadresse ip ipv4 ipv4address ipv4adresse ipaddr hostname address adresse
    controlip managementip mgmtip staticip dnsname fqdn`),
  port: words('port udpport'),
  serial: words('serial serialnumber serialno serialnr seriennummer seriennr sn'),
  mac: words('mac macaddress macadresse'),
  name: words('name devicename gerätename geraetename device gerät geraet bezeichnung'),
  room: words(`room raum roomname raumname location standort ort roomno roomnumber roomnr roomnum roomid roomcode
    raumnummer raumnr raumbezeichnung raumid rm rmno classroom hörsaal hoersaal saal zimmer zimmernummer zimmernr`),
  channels: words('channels channel kanal kanäle kanaele'),
  building: words(`building gebäude gebaeude bldg haus buildingname buildingno buildingnumber buildingnr buildingcode
    buildingid gebäudename gebäudenummer gebäudenr`),
  replaces: words('replaces ersetzt'),
  fingerprint: words('fingerprint fingerabdruck'),
  verbatim: words('verbatim'),
};

/** These may mean something else, so beside another column they fill none of its gaps. */
const VAGUE = words('address adresse location standort ort');
const ABOUT_A_ROOM = /room|raum|saal|zimmer/;
const NOT_A_ROOMS_NAME = /typ|size|capacity|kapazität|größe|seats|book|phone|contact|owner|note|zeitraum|headroom/;

function words(text: string): string[] {
  return text.split(/\s+/);
}

function wordOf(cell: string): string {
  return fold(cell).replace(/[^\p{L}\d]/gu, '');
}

export function columnsOf(cells: readonly string[]): Columns {
  const whole = cells.map(wordOf);
  const withoutRemarks = cells.map((cell) => wordOf(cell.replace(/[([].*[)\]]/, '')));
  const columns: Columns = new Map();
  for (const field of Object.keys(HEADERS) as Field[]) {
    const exact = indexesOf(HEADERS[field], whole);
    const [first, ...others] = exact.length > 0 ? exact : indexesOf(HEADERS[field], withoutRemarks);
    if (first === undefined) {
      continue;
    }
    const isVague = (index: number): boolean => VAGUE.includes(withoutRemarks[index] ?? '');
    const hasFallbacks = (field === 'host' || field === 'room') && !isVague(first);
    columns.set(field, hasFallbacks ? [first, ...others.filter((index) => !isVague(index))] : [first]);
  }

  const likelyRoom = whole.findIndex((word) => ABOUT_A_ROOM.test(word) && !NOT_A_ROOMS_NAME.test(word));
  if (!columns.has('room') && likelyRoom !== -1) {
    columns.set('room', [likelyRoom]);
  }
  return columns;
}

function indexesOf(headers: readonly string[], given: readonly string[]): number[] {
  return headers.map((header) => given.indexOf(header)).filter((index) => index !== -1);
}

/** Whether another column shows that "Port" is that of a network switch. */
export function hasSwitchColumn(cells: readonly string[]): boolean {
  return cells.some((cell) => /switch|patch|^(jack|outlet|dose)/.test(wordOf(cell)));
}

interface ColumnReport {
  text: string;
  /** Nothing in it could surprise whoever wrote the file. */
  isObvious: boolean;
}

/** Says which columns are used, and for what, and which are not. */
export function reportOn(cells: readonly string[], columns: Columns): ColumnReport {
  const headerAt = (index: number): string => quote(cells[index]?.trim());
  const used = [...columns].map(([field, indexes]) => `${indexes.map(headerAt).join(' or ')} as ${field}`);
  const usedIndexes = [...columns.values()].flat();
  const unused = [...cells.keys()].filter((index) => !usedIndexes.includes(index) && cells[index]?.trim());
  const sentences = [`Columns used: ${used.join(', ')}.`];
  if (unused.length > 0) {
    sentences.push(`Not used: ${unused.map(headerAt).join(', ')}.`);
  }
  if (unused.some((index) => /passw|kennwort/i.test(cells[index] ?? ''))) {
    sentences.push('An inventory should hold no passwords: delete that column, and give the password to the venue.');
  }

  const wordAt = (index: number): string => wordOf(cells[index] ?? '');
  // Our own export adds the model for its reader.
  const usesAll = unused.every((index) => wordAt(index) === 'model');
  const hasPlainRoom = (columns.get('room') ?? []).every((index) => ['room', 'raum'].includes(wordAt(index)));
  return { text: sentences.join(' '), isObvious: usesAll && hasPlainRoom };
}
