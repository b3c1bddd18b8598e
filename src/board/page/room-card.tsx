import { Component, type JSX } from 'preact';
import { type BuildingCause, type Tile, wordOf, WORDS } from '../tile';
import { RoomName } from './room-name';
import type { Room } from './rooms';
import { Shape, SHAPE_WIDTH } from './shape';
import { fitting, widthOf } from './text-width';
import { BatteryLevel } from './tile-view';
import { linkTo, type View } from './view';
import { durationText, outageText, t, titleOf, troubleText } from './words';

// In ems.
const COUNT_SIZES = { least: 0.7, most: 1 };
const NOTE_SIZES = { least: 0.7, most: 0.85 };
const COUNT_MARGIN = 0.7;
const BATTERY_WIDTH = 6;

/** How many tiles are live, how many muted, and so on. */
function Counts({ tiles, width }: { tiles: Tile[]; width: number }): JSX.Element {
  const words = tiles.map(wordOf);
  const counts = WORDS.flatMap((word) => {
    const count = words.filter((other) => other === word).length;
    return count > 0 ? { word, text: `${count} ${t(word)}` } : [];
  });
  const needed = counts.reduce((sum, { text }) => sum + SHAPE_WIDTH + widthOf(text, 'normal') + COUNT_MARGIN, 0);
  return (
    <span class="counts" style={fitting(needed, width, COUNT_SIZES)}>
      {counts.map(({ word, text }) => (
        <span key={word}>
          <Shape of={word} />
          {text}
        </span>
      ))}
    </span>
  );
}

function Note({ text, width }: { text: string; width: number }): JSX.Element {
  return (
    <span class="note" style={fitting(SHAPE_WIDTH + widthOf(text), width, NOTE_SIZES)}>
      <Shape of="trouble" />
      {text}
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

interface RoomCardProps {
  room: Room;
  /** In ems, for its text. */
  width: number;
  view: View;
}

/** All that the card of a room is drawn from. */
function drawnFrom({ room, width }: RoomCardProps): unknown[] {
  return [width, room.buildingLabel, room.link.building, ...room.tiles, ...room.troubles.map(({ tile }) => tile)];
}

export class RoomCard extends Component<RoomCardProps> {
  /** One mute should not draw 500 rooms again. A tile that has not changed is still the same object. */
  override shouldComponentUpdate(next: RoomCardProps): boolean {
    const before = drawnFrom(this.props);
    const after = drawnFrom(next);
    return before.length !== after.length || before.some((item, i) => item !== after[i]);
  }

  override render({ room, width, view }: RoomCardProps): JSX.Element {
    const summary = troubleSummary(room);
    const emptiest = emptiestOf(room.tiles);
    return (
      <a class={summary ? 'line troubled' : 'line'} data-room={room.id} {...linkTo(view, room.link)}>
        <RoomName room={room} />
        <Counts tiles={room.tiles} width={width} />
        <span class="foot">
          {summary ? (
            <Note text={summary} width={emptiest ? width - BATTERY_WIDTH : width} />
          ) : (
            <span class="quiet">{emptiest && emptiestText(emptiest)}</span>
          )}
          {emptiest && <BatteryLevel tile={emptiest} title={t('lowest', titleOf(emptiest))} />}
        </span>
      </a>
    );
  }
}

interface SilentBuildingProps extends Omit<RoomCardProps, 'room'> {
  building: string;
  cause: BuildingCause;
  rooms: Room[];
}

/** Stands for all rooms of a building of which nothing is heard. */
export function SilentBuildingCard({ building, cause, rooms, width, view }: SilentBuildingProps): JSX.Element {
  return (
    <a class="line troubled" {...linkTo(view, { building })}>
      <b>{building}</b>
      <Counts tiles={rooms.flatMap(({ tiles }) => tiles)} width={width} />
      <Note text={outageText(cause)} width={width} />
    </a>
  );
}
