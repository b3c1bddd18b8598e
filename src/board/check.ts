import { setTimeout as sleep } from 'node:timers/promises';
import { invalid } from '../protocol/error';
import { groupBy } from '../protocol/group';
import { fold } from '../protocol/text';
import { type HostVenue, type ParsedScope, reportOf, type Tally, tallyOfForeignStates } from '../venue';
import { type DeviceState, offlineState, type State } from '../venue/state';
import type { CheckResult } from '../venue/types';
import { scopeOfRoom } from './commands';
import { hasOwnBuilding, outagesOf, type Part } from './part';
import { type BoardProblem, type BuildingCause, roomId, type Tile } from './tile';
import type { Tiles } from './tiles';

/** A check can take a minute. A page that waited for it would hold one of its browser's few connections. */
const PATIENCE_MS = 300;
const RESULT_KEPT_MS = 120_000;
const MAX_KEPT = 200;

const CAUSES: Record<BuildingCause, string> = {
  silent: 'Nothing is heard from this building, so its microphones were not checked.',
  unreachable: 'There is no connection to the broker, so the microphones of this building were not checked.',
  starting: 'This building has not been heard in full yet. Check again in a moment.',
  lost: 'There is no connection to the broker, so no other building was checked.',
  shared: 'Another building has the same status topic as this one, and was not checked.',
};

/** The morning check of all that a board shows. Its own devices are read afresh; of other buildings it has the states. */
export class BoardCheck {
  private readonly running = new Map<string, Promise<CheckResult>>();
  /** By the tickets that pages have made up for them. */
  private readonly awaited = new Map<string, Promise<CheckResult>>();

  constructor(
    private readonly venue: HostVenue,
    private readonly scope: ParsedScope,
    private readonly tiles: Tiles,
  ) {}

  /** However many pages ask at once, the devices are read once. */
  run(part: Part): Promise<CheckResult> {
    const id = JSON.stringify([part.room, part.building]);
    const check = this.running.get(id) ?? this.check(part).finally(() => this.running.delete(id));
    this.running.set(id, check);
    return check;
  }

  /** Answers soon. Whoever is told that it is pending asks again with the same ticket. */
  poll(part: Part, ticket: string): Promise<CheckResult | { isPending: true }> {
    const check = this.awaited.get(ticket) ?? this.run(part);
    if (!this.awaited.has(ticket) && this.awaited.size < MAX_KEPT) {
      this.awaited.set(ticket, check);
      const forgetLater = (): unknown => setTimeout(() => this.awaited.delete(ticket), RESULT_KEPT_MS).unref();
      check.then(forgetLater, forgetLater);
    }
    return Promise.race([check, sleep(PATIENCE_MS, { isPending: true } as const)]);
  }

  private async check(part: Part): Promise<CheckResult> {
    const own = await this.checkOwn(part);
    const tiles = this.tiles.in(part);
    const remote = tiles.filter((tile) => tile.remote);
    const ofBuildings = this.problemsOfBuildings(tiles, part);
    if (!own && remote.length === 0 && ofBuildings.length === 0) {
      const where = part.room === undefined && part.building === undefined ? '' : ' there';
      throw invalid(`This board has no devices${where}.`, 'Choose a room that it shows, or add devices to its venue.');
    }
    const { here, hasOtherBuildings } = this.tiles.overview;
    const awaited = this.tiles.remote.awaitedBuildings;
    const heard = remote.filter((tile) => !tile.isCutOff && !awaited.includes(tile.building ?? ''));
    const others = [...groupBy(heard, ({ building }) => building ?? '')].map(([building, states]) =>
      inBuilding(tallyOfForeignStates(states as State[]), building),
    );
    const ownTallies = own ? [inBuilding(own, hasOtherBuildings ? here : null)] : [];
    return reportOf(sum([...ownTallies, ...others, { problems: ofBuildings, unchecked: [], checked: 0, unused: 0 }]));
  }

  /** Gives nothing if the part has none of the board's own devices. */
  private async checkOwn(part: Part): Promise<Tally | undefined> {
    if (!hasOwnBuilding(part, this.tiles.overview.here)) {
      return undefined;
    }
    const { room } = part;
    if (room === undefined) {
      await this.venue.ready;
    }
    const own = this.tiles.in(part).filter(({ remote }) => !remote);
    if (room !== undefined) {
      const hasRoom = own.some((tile) => roomId(tile.room) === room);
      return hasRoom ? this.venue.tally(this.scope.and(scopeOfRoom(room))) : undefined;
    }
    const hasDevices = own.length > 0 || this.venue.availability(this.scope).total > 0;
    return hasDevices ? this.venue.tally(this.scope) : undefined;
  }

  private problemsOfBuildings(tiles: readonly Tile[], part: Part): BoardProblem[] {
    const { link } = this.tiles.overview;
    const outages = outagesOf(tiles, part, link === 'connecting' ? 'lost' : link);
    const shown = new Set(tiles.map(({ building }) => building));
    const isMeant = (building: string): boolean =>
      shown.has(building) || (part.room === undefined && (part.building ?? fold(building)) === fold(building));
    const starting = this.tiles.remote.awaitedBuildings.filter(isMeant);
    return [
      ...outages.map(({ cause, building }) => problemOfBuilding(cause, building)),
      ...starting.map((building) => problemOfBuilding('starting', building)),
    ];
  }
}

function problemOfBuilding(cause: BuildingCause, building: string | undefined): BoardProblem {
  const problem = cause === 'starting' ? 'unknown' : 'offline';
  const offline = offlineState({ serial: null, device: building ?? '', room: null });
  const state: DeviceState = { ...offline, attention: [problem] };
  return { problem, text: CAUSES[cause], state, building, cause };
}

function inBuilding(tally: Tally, building: string | null): Tally {
  if (!building) {
    return tally;
  }
  return {
    ...tally,
    problems: tally.problems.map((problem) => ({ ...problem, building })),
    unchecked: tally.unchecked.map((unchecked) => ({ ...unchecked, building })),
  };
}

function sum(tallies: readonly Tally[]): Tally {
  return {
    problems: tallies.flatMap(({ problems }) => problems),
    unchecked: tallies.flatMap(({ unchecked }) => unchecked),
    checked: tallies.reduce((total, { checked }) => total + checked, 0),
    unused: tallies.reduce((total, { unused }) => total + unused, 0),
  };
}
