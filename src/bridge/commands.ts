import { sscError, type SscError, toSscError } from '../protocol/error';
import { type HostVenue, parseAction, ParsedScope } from '../venue';
import type { Tile } from '../board/tile';
import type { OtherBuildings } from './other-buildings';
import { stateTopic, toLevel } from './topics';

const ALL = 'all';

export interface BridgeCommand {
  /** The two parts of its topic: a serial, and a channel or bay. */
  unit: string;
  position: string;
  payload: unknown;
  /** It may have been held up on its way. */
  mayBeLate: boolean;
}

/** Carries out the commands from the broker that are for this building. */
export class BridgeCommands {
  constructor(
    private readonly venue: HostVenue,
    private readonly scope: ParsedScope,
    private readonly ownTiles: ReadonlyMap<string, Tile>,
    private readonly others: OtherBuildings,
  ) {}

  /** Gives what has failed. Never rejects. */
  async run(command: BridgeCommand): Promise<SscError[]> {
    const { unit, position, payload, mayBeLate } = command;
    const own = this.tilesOf(unit);
    if (own.length === 0 && this.isForOthers(command)) {
      return [];
    }
    try {
      const action = parseAction(payload);
      // In doubt, a microphone stays muted.
      if (mayBeLate && action !== 'mute') {
        const reason = `${action} for ${unit}/${position} may have been held up on its way, and was not carried out.`;
        throw sscError('timeout', reason, 'Send it again.');
      }
      const { errors } = await this.venue.control(action, this.scope.and(scopeOf(unit, position, own)));
      return errors;
    } catch (error) {
      return [toSscError(error)];
    }
  }

  /** Whether it names a unit that this building does not have. */
  isForUnknownUnit({ unit }: BridgeCommand): boolean {
    return unit !== ALL && this.tilesOf(unit).length === 0;
  }

  /** A bridge without devices only feeds a board. */
  isForOthers({ unit, position }: BridgeCommand): boolean {
    if (unit === ALL) {
      return this.venue.availability(this.scope).total === 0;
    }
    return ['device', 1, position].some((each) => this.others.has(stateTopic(unit, each)));
  }

  private tilesOf(unit: string): Tile[] {
    return [...this.ownTiles.values()].filter(({ serial }) => serial && toLevel(serial) === unit);
  }
}

/** `own` are the tiles of the unit. */
function scopeOf(unit: string, position: string, own: readonly Tile[]): ParsedScope {
  const scope: Record<string, string> = {};
  if (unit !== ALL) {
    scope.serial = own[0]?.serial ?? unit;
  }
  if (position !== ALL) {
    const isCharger = own.some(({ kind }) => kind === 'bay');
    scope[isCharger ? 'bay' : 'channel'] = position;
  }
  return ParsedScope.of(scope);
}
