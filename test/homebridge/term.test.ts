// A term at a small site, by seed. The site is real: each unit stands somewhere, and the owner writes down where.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { closeAll, pass, start } from '../support/clock';
import { bridgeWith } from '../support/platform';
import { folder } from '../support/real';
import { mutesOf } from '../support/venue';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

const RUNS = Number(process.env.RUNS ?? 25);
const SEED = Number(process.env.SEED ?? 12);

class Site {
  /** `entry` is what the owner has written, `unit` what stands there, and `ids` what the scenes hold. */
  places = [];
  units = [];
  roomIds = new Map();
  /** Those of places and rooms that have been given up. */
  formerIds = [];
  count = 0;
  bridge = bridgeWith();
  file = join(folder(), 'site.csv');

  constructor(public style) {}

  async newUnit(port?, serial = String(1000 + ++this.count)) {
    const unit = await start('SLDW2CH', { serial, port });
    this.units.push(unit);
    return unit;
  }

  async retire(unit) {
    this.units = this.units.filter((each) => each !== unit);
    await unit.close();
  }

  /** The same unit at another address, or at a new one. */
  async carry(unit, port?) {
    await this.retire(unit);
    return this.newUnit(port, unit.serial);
  }

  write(place, { withSerial = this.style.serials } = {}) {
    const { port, serial } = place.unit;
    // Without a serial, nothing says that the unit at an unchanged address is another.
    const needsSerial = withSerial || place.entry?.port === port;
    place.entry = { host: '127.0.0.1', port, serial: needsSerial ? serial : undefined };
  }

  async addPlace(room) {
    const name = { own: `Desk ${++this.count}`, same: 'Rack', none: undefined }[this.style.names];
    // Two places with one room and one name are told apart only by their units, which this test changes.
    const isAlike = this.places.some((other) => other.room === room && other.name === name);
    const place = { room: isAlike ? `Room ${++this.count}` : room, name, unit: await this.newUnit() };
    this.write(place);
    this.places.push(place);
  }

  /** The owner saves the inventory, or restarts Homebridge after some days. */
  async apply(days) {
    const entries = this.places.map(({ entry, name, room }) => ({ ...entry, name, room }));
    const { inventory, microphones } = this.style;
    const columns = ['host', 'port', 'serial', 'name', 'room', 'replaces', `note ${++this.count}`];
    const text = [columns, ...entries.map((entry) => columns.map((key) => entry[key] ?? ''))].join('\n');
    if (inventory && days === 0) return this.bridge.saveInventory(this.file, text);
    writeFileSync(this.file, text);
    const devices = inventory ? { inventory: this.file } : { devices: entries };
    await this.bridge.start({ ...devices, discover: false, roomAccessories: true, microphones }, { days, ms: 0 });
    // A scene may run at the very moment of the start.
    await this.tryAll({ mustWork: false });
    await pass(6000);
  }

  /** Which places a switch opens. */
  async opens(id) {
    for (const unit of this.units) for (const n of [1, 2]) unit.set(`/rx${n}/mute_state`, true);
    await pass(400);
    const hasWorked = this.bridge.ids().includes(id) && (await this.bridge.set(id, true));
    const opened = this.units.filter((unit) => mutesOf(unit) !== '11');
    return { hasWorked, opened, mutes: opened.map(mutesOf) };
  }

  async tryAll({ mustWork }) {
    const isThere = (unit) => unit && this.units.includes(unit);
    for (const place of this.places) {
      for (const [i, id] of (place.ids ?? []).entries()) {
        expect(this.bridge.ids(), `the accessory of ${place.room} ${place.name}`).toContain(id);
        const { hasWorked, opened, mutes } = await this.opens(id);
        const own = isThere(place.unit) ? [place.unit.serial] : [];
        const serials = opened.map(({ serial }) => serial);
        if (mustWork)
          expect([hasWorked, serials, mutes]).toEqual([own.length > 0, own, own.map(() => ['01', '10'][i])]);
        else expect(own).toEqual(expect.arrayContaining(serials));
      }
    }
    for (const [room, id] of this.roomIds) {
      expect(this.bridge.ids(), `the accessory of ${room}`).toContain(id);
      const places = this.places.filter((place) => place.room === room);
      const own = places.flatMap(({ unit }) => (isThere(unit) ? unit.serial : [])).sort();
      const { hasWorked, opened } = await this.opens(id);
      const serials = opened.map(({ serial }) => serial).sort();
      // A place that has lent its unit is no failure if the unit is in the same room.
      const isWhole = places.some(({ unit }) => !unit) && own.length > 0 ? hasWorked : own.length === places.length;
      if (mustWork) expect([hasWorked, serials], room).toEqual([isWhole, own]);
      else expect(own).toEqual(expect.arrayContaining(serials));
    }
    for (const { id, room } of this.formerIds.filter(({ id }) => this.bridge.ids().includes(id))) {
      const { opened } = await this.opens(id);
      const elsewhere = this.places.filter((place) => opened.includes(place.unit) && place.room !== room);
      expect(elsewhere, `a retired switch of ${room}`).toEqual([]);
    }
  }

  /** The owner makes scenes of what is new. */
  makeScenes() {
    for (const place of this.places.filter(({ unit }) => this.units.includes(unit))) {
      if (this.style.microphones) place.ids ??= [1, 2].map((n) => this.bridge.id(`${place.unit.serial}-${n}`));
      if (!this.roomIds.has(place.room))
        this.roomIds.set(place.room, this.bridge.id(`room-${place.room.toLowerCase()}`));
    }
    const inUse = [...this.places.flatMap(({ ids }) => ids ?? []), ...this.roomIds.values()];
    expect(new Set(inUse).size).toBe(inUse.length);
    this.formerIds = this.formerIds.filter(({ id }) => !inUse.includes(id));
  }

  drop(place) {
    this.places = this.places.filter((each) => each !== place);
    this.formerIds.push(...(place.ids ?? []).map((id) => ({ id, room: place.room })));
    if (this.places.every(({ room }) => room !== place.room)) {
      this.formerIds.push({ id: this.roomIds.get(place.room), room: place.room });
      this.roomIds.delete(place.room);
    }
  }

  async takeAway(place) {
    if (this.units.includes(place.unit)) await this.retire(place.unit);
  }
}

/** Each gets the site, a place, another place whose unit works, and a coin. */
const EVENTS = {
  async 'a spare at the same address'(site, place) {
    const { port } = place.entry;
    await site.takeAway(place);
    place.unit = await site.newUnit(site.units.some((unit) => unit.port === port) ? undefined : port);
    site.write(place);
  },
  async 'a spare at another address'(site, place, _, saysSo) {
    const replaces = saysSo && site.units.includes(place.unit) ? place.unit.serial : undefined;
    await site.takeAway(place);
    place.unit = await site.newUnit();
    site.write(place);
    place.entry.replaces = replaces;
  },
  async 'a spare that is seen before its serial is written'(site, place) {
    if (!site.units.includes(place.unit) || place.unit.port !== place.entry.port) return;
    await site.takeAway(place);
    place.unit = await site.newUnit(place.entry.port);
    await site.apply(1);
    site.write(place);
  },
  async 'a unit that has a place is said to replace another'(site, place, other) {
    if (!site.units.includes(place.unit)) return;
    const replaces = place.unit.serial;
    await site.takeAway(place);
    place.unit = await site.carry(other.unit);
    site.drop(other);
    site.write(place);
    place.entry.replaces = replaces;
  },
  async 'two units are swapped'(site, place, other, keepAddresses) {
    if (!site.units.includes(place.unit)) return;
    const [a, b] = [place.unit, other.unit];
    [place.unit, other.unit] = [b, a];
    if (!keepAddresses) {
      await site.retire(a);
      await site.retire(b);
      other.unit = await site.newUnit(b.port, a.serial);
      place.unit = await site.newUnit(a.port, b.serial);
    }
    site.write(place);
    site.write(other);
  },
  async 'a unit is lent to another place'(site, place, lender, isLenderDeleted) {
    await site.takeAway(place);
    place.unit = await site.carry(lender.unit);
    lender.lent = lender.unit.serial;
    lender.unit = undefined;
    site.write(place);
    if (isLenderDeleted) site.drop(lender);
  },
  async 'two units trade addresses'(site, place, other) {
    if (!site.units.includes(place.unit)) return;
    const [a, b] = [place.unit, other.unit];
    // A lent unit at the address that its lender still lists cannot be told from one that has been given back.
    const comesHome = (unit, port) =>
      site.places.some(({ lent, entry }) => lent === unit.serial && entry.port === port);
    if (comesHome(a, b.port) || comesHome(b, a.port)) return;
    await site.retire(a);
    await site.retire(b);
    place.unit = await site.newUnit(b.port, a.serial);
    other.unit = await site.newUnit(a.port, b.serial);
    // With serials in the entries, or at an address that no entry has, only an announcement would lead to them.
    const areListed = [a, b].every(({ port }) => site.places.some(({ entry }) => entry.port === port));
    if (place.entry.serial || other.entry.serial || !areListed) [place, other].forEach((each) => site.write(each));
  },
  'a unit dies': (site, place) => site.takeAway(place),
  'a place is renamed'(site, place) {
    place.name = `Desk ${++site.count}`;
  },
  'a room is renamed'(site, { room }) {
    const name = `Room ${++site.count}`;
    for (const each of [...site.places, ...site.formerIds]) if (each.room === room) each.room = name;
    site.roomIds.set(name, site.roomIds.get(room));
    site.roomIds.delete(room);
  },
  'a place is added': (site, { room }, _, isInNewRoom) => site.addPlace(isInNewRoom ? `Room ${++site.count}` : room),
  async 'a place is given up'(site, place, _, staysOn) {
    if (!staysOn) await site.takeAway(place);
    site.drop(place);
  },
  'the list is reversed': (site) => site.places.reverse(),
};

const style = fc.record({
  names: fc.constantFrom('own', 'same', 'none'),
  serials: fc.boolean(),
  inventory: fc.boolean(),
  microphones: fc.boolean(),
  lastAnswersFirst: fc.boolean(),
});
const event = fc.record({
  what: fc.constantFrom(...Object.keys(EVENTS)),
  place: fc.nat(20),
  other: fc.nat(20),
  coin: fc.boolean(),
  days: fc.constantFrom(0, 0, 1, 3, 9),
});

it(
  'over a term, no accessory is lost while its place exists, and no switch acts in another room',
  { timeout: RUNS * 10_000 },
  async () => {
    let tried = 0;
    const term = async (style, events) => {
      const site = new Site(style);
      for (const room of ['Hall', 'Hall', 'Chapel', 'Foyer']) await site.addPlace(room);
      // Who answers first comes first in the cache.
      if (style.lastAnswersFirst) site.units.forEach((unit, i) => (unit.network.delay = 300 - 100 * i));
      await site.apply(1);
      site.units.forEach((unit) => (unit.network.delay = 0));
      await pass(4000);
      site.makeScenes();
      for (const { what, place: i, other: j, coin, days } of events) {
        const place = site.places[i % site.places.length];
        const others = site.places.filter((each) => each !== place && site.units.includes(each.unit));
        if (others.length === 0) break;
        await EVENTS[what](site, place, others[j % others.length], coin);
        await site.apply(days);
        site.makeScenes();
        await site.tryAll({ mustWork: true });
        expect(site.bridge.lines(/^error (?!.*(one device|serial))/)).toEqual([]);
        tried++;
      }
    };
    await fc.assert(
      fc.asyncProperty(style, fc.array(event, { minLength: 1, maxLength: 12, size: 'max' }), term).afterEach(closeAll),
      {
        seed: SEED,
        numRuns: RUNS,
        endOnFailure: true,
      },
    );
    expect(tried).toBeGreaterThan(RUNS * 3);
  },
);
