import { Component, type JSX } from 'preact';
import { fold } from '../../protocol/text';
import { wordOf } from '../tile';
import { type Room, worstFirst } from './rooms';
import { Shape } from './shape';
import { t, titleOf, troubleText } from './words';

const WORDS = ['live', 'muted', 'charging', 'off', 'unknown'] as const;

interface LineProps {
  room: Room;
  link: (room: Room) => JSX.AnchorHTMLAttributes;
}

class Line extends Component<LineProps> {
  /** One mute should not draw 500 rooms again. */
  override shouldComponentUpdate({ room }: LineProps): boolean {
    const [before, after] = [this.props.room, room].map(({ tiles, troubles }) => [
      ...tiles,
      ...troubles.map(({ tile }) => tile),
    ]);
    return before?.length !== after?.length || before?.some((tile, i) => tile !== after?.[i]) === true;
  }

  override render({ room, link }: LineProps): JSX.Element {
    const [worst] = room.troubles;
    const counts = WORDS.map((word) => [word, room.tiles.filter((tile) => wordOf(tile) === word).length] as const);
    return (
      <a class={`line${worst ? ' troubled' : ''}`} data-room={room.key} {...link(room)}>
        <b>{room.name ?? t('noRoom')}</b>
        <span class="counts">
          {counts.map(
            ([word, count]) =>
              count > 0 && (
                <span key={word}>
                  <Shape of={word} />
                  {count} {t(word)}
                </span>
              ),
          )}
        </span>
        <span class="note">
          {worst && <Shape of="trouble" />}
          {worst &&
            `${titleOf(worst.tile)}: ${troubleText(worst.tile, worst.trouble)}${room.troubles.length > 1 ? ` (+${room.troubles.length - 1})` : ''}`}
        </span>
      </a>
    );
  }
}

/** One line for each room, troubled rooms first. */
export function Campus({
  rooms,
  filter,
  link,
}: Pick<LineProps, 'link'> & { rooms: Room[]; filter: string }): JSX.Element {
  const wanted = fold(filter);
  const shown = rooms
    .filter(
      ({ key, tiles }) =>
        key.includes(wanted) || tiles.some(({ name, device }) => fold(`${name ?? ''} ${device}`).includes(wanted)),
    )
    .sort(({ troubles: [a] }, { troubles: [b] }) => (a && b ? worstFirst(a, b) : Number(!a) - Number(!b)));
  return (
    <nav class="campus">
      {shown.length === 0 ? (
        <p class="empty">{t('noMatch')}</p>
      ) : (
        shown.map((room) => <Line key={room.key} room={room} link={link} />)
      )}
    </nav>
  );
}
