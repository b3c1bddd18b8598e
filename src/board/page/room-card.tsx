import { Component, type JSX } from 'preact';
import { type Tile, wordOf, WORDS } from '../tile';
import { RoomName } from './room-name';
import type { Room } from './rooms';
import { Shape } from './shape';
import { BatteryLevel } from './tile-view';
import { linkTo, type View } from './view';
import { durationText, outageText, t, titleOf, troubleText } from './words';

/** How many tiles are live, how many muted, and so on. */
function Counts({ tiles }: { tiles: Tile[] }): JSX.Element {
  const words = tiles.map(wordOf);
  return (
    <span class="counts">
      {WORDS.map((word) => {
        const count = words.filter((other) => other === word).length;
        return (
          count > 0 && (
            <span key={word}>
              <Shape of={word} />
              {count} {t(word)}
            </span>
          )
        );
      })}
    </span>
  );
}

/** The worst trouble of a room, and how many more it has. */
function troubleSummary(room: Room): string | undefined {
  const [worst, ...others] = room.troubles;
  if (!worst) {
    return undefined;
  }
  const text = `${titleOf(worst.tile)}: ${troubleText(worst.tile, worst.trouble)}`;
  return others.length > 0 ? `${text} (+${others.length})` : text;
}

/** The tile whose battery is the lowest. One that is in use goes before any in a charger. */
function emptiestOf(tiles: readonly Tile[]): Tile | undefined {
  const rank = ({ battery, linked }: Tile): number => (battery ?? 0) + (linked ? 0 : 1000);
  const withLevel = tiles.filter(({ battery }) => typeof battery === 'number');
  return withLevel.sort((a, b) => rank(a) - rank(b))[0];
}

function emptiestText(tile: Tile): string {
  return typeof tile.minutesLeft === 'number' ? `${titleOf(tile)}, ${durationText(tile.minutesLeft)}` : titleOf(tile);
}

/** Every tile that the card of a room is drawn from. */
function tilesBehindCard(room: Room): Tile[] {
  return [...room.tiles, ...room.troubles.map(({ tile }) => tile)];
}

interface RoomCardProps {
  room: Room;
  view: View;
}

export class RoomCard extends Component<RoomCardProps> {
  /** One mute should not draw 500 rooms again. A tile that has not changed is still the same object. */
  override shouldComponentUpdate(next: RoomCardProps): boolean {
    const { room } = this.props;
    const before = tilesBehindCard(room);
    const after = tilesBehindCard(next.room);
    const isInSameBuilding =
      room.buildingLabel === next.room.buildingLabel && room.link.building === next.room.link.building;
    return !isInSameBuilding || before.length !== after.length || before.some((tile, i) => tile !== after[i]);
  }

  override render({ room, view }: RoomCardProps): JSX.Element {
    const summary = troubleSummary(room);
    const emptiest = emptiestOf(room.tiles);
    return (
      <a class={summary ? 'line troubled' : 'line'} data-room={room.id} {...linkTo(view, room.link)}>
        <RoomName room={room} />
        <Counts tiles={room.tiles} />
        <span class="foot">
          {summary ? (
            <span class="note">
              <Shape of="trouble" />
              {summary}
            </span>
          ) : (
            <span class="quiet">{emptiest && emptiestText(emptiest)}</span>
          )}
          {emptiest && <BatteryLevel tile={emptiest} title={t('lowest', titleOf(emptiest))} />}
        </span>
      </a>
    );
  }
}

/** Stands for all rooms of a building of which nothing is heard. */
export function SilentBuildingCard(props: { building: string; rooms: Room[]; view: View }): JSX.Element {
  const { building, rooms, view } = props;
  return (
    <a class="line troubled" {...linkTo(view, { building })}>
      <b>{building}</b>
      <Counts tiles={rooms.flatMap(({ tiles }) => tiles)} />
      <span class="note">
        <Shape of="trouble" />
        {outageText('silent')}
      </span>
    </a>
  );
}
