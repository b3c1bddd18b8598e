// One card for each place of the plans, and for each device that no plan reaches.
import { byName, type Endpoint, endpointOf, fold, formatEndpoint, groupBy, positionOf, type State } from '../../src';
import type { Settings } from '../config';
import { endpointIn } from '../context';
import { serialOf } from '../names';
import { isExcluded, isInRooms, isNamedInExclude } from '../plan/filters';
import { labelOf } from '../plan/places';
import { isRoomStep, isWanted, type Place, type Unit } from '../plan/types';
import { accessOf, UNLISTED, unitsReachedBy } from './access';
import type { SecureUnit } from './heard';
import type { PlannedBridge } from './preview';
import type { Card, Position, Status } from './public/listing';
import { type Located, missingUnits, type MissingUnit, predecessorsOf, reversalOf, sourceOf } from './sources';
import type { Silent, Surveyed } from './survey';

/** Where several blocks or entries reach a device, its card tells of the first of these. */
const MOST_TELLING_FIRST: Status[] = [
  'inHomeKit',
  'toBeAdded',
  'inItsRoom',
  'withoutUnit',
  'onceItAnswers',
  'retired',
  'excluded',
  'noSeat',
  'noRoom',
  'noBays',
  'outsideRooms',
  'notListed',
];

export function cardsOf(bridges: readonly PlannedBridge[], surveyed: Surveyed): Card[] {
  return new CardMaker(bridges, surveyed).all();
}

class CardMaker {
  private readonly located: Located[];
  private readonly byUnit: Map<string, Located[]>;
  private readonly statesByUnit: Map<string, State[]>;
  private readonly missing: MissingUnit[];

  constructor(
    private readonly bridges: readonly PlannedBridge[],
    private readonly surveyed: Surveyed,
  ) {
    this.located = bridges.flatMap((bridge) => bridge.plan.places.map((place) => ({ place, bridge })));
    this.byUnit = groupBy(this.located, ({ place }) => place.serial);
    this.statesByUnit = groupBy(surveyed.states, ({ serial }) => serial ?? undefined);
    this.missing = missingUnits(
      this.located,
      new Set([...surveyed.answers.units.keys(), ...surveyed.secureUnits.keys()]),
    );
  }

  all(): Card[] {
    const rankOf = ({ status }: Card): number => MOST_TELLING_FIRST.indexOf(status);
    const ofPlaces = this.located.map((each) => this.cardOfPlace(each)).sort((a, b) => rankOf(a) - rankOf(b));
    const cards = [...groupBy(ofPlaces, ({ id }) => id).values()].flatMap((same) => same.slice(0, 1));

    const hasNoPlace = ({ serial }: { serial: string }): boolean => !this.byUnit.has(serial);
    const withoutPassword = unitsReachedBy([], this.surveyed);
    const units = [...withoutPassword.values()].filter(hasNoPlace);
    cards.push(...units.map((unit) => this.cardOfUnit(unit)));
    const secureUnits = [...this.surveyed.secureUnits.values()].filter(
      (unit) => hasNoPlace(unit) && !withoutPassword.has(unit.serial),
    );
    cards.push(...secureUnits.map((unit) => this.cardOfUnlisted(unit)));
    const addresses = new Set(cards.map(({ address }) => address));
    cards.push(...this.surveyed.silent.map(cardOfSilent).filter(({ address }) => !addresses.has(address)));
    cards.push(...this.bridges.flatMap(cardsOfUnreadable));
    const comesFirst = ({ missing, status }: Card): number => Number(missing !== undefined || status === 'unreadable');
    return cards.sort(
      (a, b) => comesFirst(b) - comesFirst(a) || byName(a.room ?? '', b.room ?? '') || byName(a.name, b.name),
    );
  }

  private cardOfUnit(unit: Unit): Card {
    const { serial } = unit;
    const own = this.byUnit.get(serial) ?? [];
    return {
      id: serial,
      ...endpointOf(unit),
      address: formatEndpoint(unit),
      name: unit.name ?? unit.model ?? serial,
      serial,
      model: unit.model,
      room: unit.location ?? null,
      positions: unit.positions.map((number) => this.toPosition(unit, number, undefined)),
      isShared: false,
      status: this.statusWithoutPlace(serial),
      predecessors: predecessorsOf(
        unit,
        own.map(({ place }) => place),
        this.missing,
      ),
      reversal: reversalOf(own),
    };
  }

  private cardOfUnlisted({ serial, model, ...endpoint }: SecureUnit): Card {
    const card = cardOfSilent({ ...endpoint, name: model ?? serial, problem: '' });
    return { ...card, id: serial, serial, model, status: this.statusWithoutPlace(serial), access: UNLISTED };
  }

  private statusWithoutPlace(serial: string): Status {
    return this.bridges.some(({ settings }) => isNamedInExclude(serial, settings)) ? 'excluded' : 'notListed';
  }

  private cardOfPlace(located: Located): Card {
    const { place, bridge } = located;
    const { unit, entry, isShared, standing } = place;
    const ofDevice = unit ? this.cardOfUnit(unit) : this.cardWithoutUnit(place);
    const numbers = unit?.positions.filter((number) => standing === 'gone' || place.includes(number)) ?? [];
    const status = statusOf(located, numbers);
    // A unit that stands for another place now is shown there, and its former accessories are among the changes.
    const isPartOfItsOwn = isShared || status === 'withoutUnit';
    return {
      ...ofDevice,
      id: isPartOfItsOwn ? `${ofDevice.id} ${fold(place.room ?? '')} ${entry?.name}` : ofDevice.id,
      name: standing === 'stand-in' ? ofDevice.name : labelOf(place),
      room: place.room ?? null,
      positions: unit ? numbers.map((number) => this.toPosition(unit, number, bridge.settings)) : [],
      isShared,
      status,
      source: sourceOf(located),
      through: throughOf(place),
      access: accessOf(place, bridge, this.surveyed),
    };
  }

  private cardWithoutUnit(place: Place): Card {
    const { remembered, serial = null } = place;
    const secureUnit = this.surveyed.secureUnits.get(serial ?? '');
    const endpoint = endpointOfPlace(place, secureUnit);
    const address = formatEndpoint(endpoint);
    const missingUnit = this.missing.find(({ places }) => places.includes(place));
    return {
      ...cardOfSilent({ ...endpoint, name: labelOf(place), problem: this.surveyed.problemsByKey.get(address) ?? '' }),
      id: serial ?? address,
      serial,
      model: remembered?.accessories[0]?.context.model ?? secureUnit?.model ?? null,
      missing: missingUnit && { serial: missingUnit.serial, label: missingUnit.label, sources: missingUnit.sources },
      reversal: reversalOf(this.byUnit.get(serial ?? '') ?? []),
    };
  }

  private toPosition({ serial, kind, hasBattery }: Unit, number: number, settings: Settings | undefined): Position {
    const slot = { serial, kind, number };
    const state = this.statesByUnit.get(serial)?.find((each) => positionOf(each) === number);
    const isLeftOut = settings !== undefined && isExcluded(slot, settings);
    return { id: serialOf(slot), number, bay: kind === 'bay', ...factsOf(state), hasBattery, isExcluded: isLeftOut };
  }
}

/** For a place whose unit does not answer, or does not let it in. */
function endpointOfPlace({ standing, entry, remembered }: Place, secureUnit: SecureUnit | undefined): Endpoint {
  const lastKnown = secureUnit ?? (remembered && endpointIn(remembered.record));
  return endpointOf((standing === 'listed' ? entry : lastKnown) ?? { host: '', port: 0 });
}

function factsOf(state: State | undefined): Pick<Position, 'name' | 'present' | 'battery'> {
  switch (state?.kind) {
    case 'microphone':
      return { name: state.name, present: state.linked, battery: state.battery };
    case 'bay':
      return { name: null, present: state.docked, battery: state.battery };
    default:
      return { name: null, present: null, battery: null };
  }
}

function cardOfSilent({ name, problem, ...endpoint }: Silent): Card {
  const address = formatEndpoint(endpoint);
  const unknown = { serial: null, model: null, room: null, positions: [], predecessors: [] };
  return { id: address, ...endpoint, address, name, problem, ...unknown, isShared: false, status: 'notListed' };
}

function cardsOfUnreadable({ settings, blockOfEntry }: PlannedBridge): Card[] {
  return settings.invalidEntries.map((item) => {
    const source = { block: blockOfEntry.get(item) ?? 0, entry: item.index };
    const card = cardOfSilent({ host: '', port: 0, name: item.name, problem: item.error.message });
    return { ...card, id: `${source.block} ${item.index}`, address: '', status: 'unreadable', source };
  });
}

function throughOf({ standing, entry, unit }: Place): Card['through'] {
  if (standing === 'listed') {
    return entry?.isFromInventory ? 'inventory' : 'entry';
  }
  if (standing === 'discovered') {
    return unit?.wasFound ? 'search' : 'earlier';
  }
  return standing === 'stand-in' ? 'standIn' : 'earlier';
}

/** `numbers` are its channels or bays, if it answers. */
function statusOf(located: Located, numbers: readonly number[]): Status {
  const { place, bridge } = located;
  const own = bridge.plan.steps.flatMap((step) => (!isRoomStep(step) && step.place === place ? step : []));
  const wanted = own.filter(isWanted);
  if (wanted.length > 0) {
    const hasLostItsUnit = place.unit !== undefined && wanted.every(({ link }) => link === 'vacant');
    const present = hasLostItsUnit ? 'withoutUnit' : 'inHomeKit';
    return wanted.some(({ cached }) => cached) ? present : 'toBeAdded';
  }
  if (own.some(({ fate }) => fate.action === 'undecided')) {
    return 'inHomeKit';
  }
  if (own.some(({ fate }) => fate.action === 'retire')) {
    return 'retired';
  }
  return whyWithoutAccessories(located, numbers);
}

function whyWithoutAccessories({ place, bridge: { settings, plan } }: Located, numbers: readonly number[]): Status {
  const { serial = '', unit, room, standing, remembered } = place;
  const areAllExcluded = unit && numbers.every((number) => isExcluded({ serial, kind: unit.kind, number }, settings));
  if (isNamedInExclude(serial, settings) || areAllExcluded) {
    return 'excluded';
  }
  if (standing === 'gone') {
    return 'notListed';
  }
  if (isInRooms(room, settings.rooms) === false) {
    return 'outsideRooms';
  }
  const rooms = plan.steps.flatMap((step) =>
    isRoomStep(step) && (isWanted(step) || step.fate.action === 'undecided') ? step.context : [],
  );
  if (rooms.some((context) => context.members.some((member) => member.serial === serial))) {
    return 'inItsRoom';
  }
  return reasonBySettings(settings, room, (unit ?? remembered)?.kind) ?? (unit ? 'noSeat' : 'onceItAnswers');
}

function reasonBySettings(settings: Settings, room: Place['room'], kind: string | undefined): Status | undefined {
  if (!settings.microphones && (room === null || !settings.roomAccessories)) {
    return 'noRoom';
  }
  return kind === 'bay' && !settings.bays ? 'noBays' : undefined;
}
