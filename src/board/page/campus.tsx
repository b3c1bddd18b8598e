import { Component, type JSX } from 'preact';
import { fold } from '../../protocol/text';
import { type Tile, wordOf, WORDS } from '../tile';
import { type Room, worstFirst } from './rooms';
import { Shape } from './shape';
import { linkToRoom, type View } from './view';
import { t, titleOf, troubleText } from './words';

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

/** Every tile that the line of a room is drawn from. */
function tilesBehindLine(room: Room): Tile[] {
  return [...room.tiles, ...room.troubles.map(({ tile }) => tile)];
}

interface RoomLineProps {
  room: Room;
  view: View;
}

class RoomLine extends Component<RoomLineProps> {
  /** One mute should not draw 500 rooms again. A tile that has not changed is still the same object. */
  override shouldComponentUpdate(next: RoomLineProps): boolean {
    const before = tilesBehindLine(this.props.room);
    const after = tilesBehindLine(next.room);
    return before.length !== after.length || before.some((tile, i) => tile !== after[i]);
  }

  override render({ room, view }: RoomLineProps): JSX.Element {
    const summary = troubleSummary(room);
    return (
      <a class={summary ? 'line troubled' : 'line'} data-room={room.key} {...linkToRoom(view, room.name ?? room.key)}>
        <b>{room.name ?? t('noRoom')}</b>
        <Counts tiles={room.tiles} />
        <span class="note">
          {summary && <Shape of="trouble" />}
          {summary}
        </span>
      </a>
    );
  }
}

/** A room is found by its own name, or by that of a microphone or device in it. */
function matches(room: Room, foldedFilter: string): boolean {
  if (room.key.includes(foldedFilter)) {
    return true;
  }
  return room.tiles.some((tile) => fold(`${tile.name ?? ''} ${tile.device}`).includes(foldedFilter));
}

function troubledFirst(a: Room, b: Room): number {
  const worstOfA = a.troubles[0];
  const worstOfB = b.troubles[0];
  if (worstOfA && worstOfB) {
    return worstFirst(worstOfA, worstOfB);
  }
  return b.troubles.length - a.troubles.length;
}

/** One line for each room, troubled rooms first. */
export function Campus({ rooms, view }: { rooms: Room[]; view: View }): JSX.Element {
  const foldedFilter = fold(view.filter);
  const shown = rooms.filter((room) => matches(room, foldedFilter)).sort(troubledFirst);
  return (
    <nav class="campus">
      {shown.length === 0 ? (
        <p class="empty">{t('noMatch')}</p>
      ) : (
        shown.map((room) => <RoomLine key={room.key} room={room} view={view} />)
      )}
    </nav>
  );
}
