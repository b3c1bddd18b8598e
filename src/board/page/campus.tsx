import type { JSX } from 'preact';
import { fold } from '../../protocol/text';
import type { Outage } from '../part';
import { layOutList } from './list-layout';
import { RoomCard, SilentBuildingCard } from './room-card';
import { roomNameText } from './room-name';
import { type Room, worstFirst } from './rooms';
import type { Size } from './size';
import type { View } from './view';
import { t } from './words';

/** A room is found by its own name, by its building, or by the name of a microphone or device in it. */
function matches(room: Room, foldedFilter: string): boolean {
  if (fold(roomNameText(room)).includes(foldedFilter)) {
    return true;
  }
  return room.tiles.some((tile) => fold(`${tile.name ?? ''} ${tile.device}`).includes(foldedFilter));
}

/** Safari 12 may not keep the order of equal items. */
function troubledFirst(rooms: readonly Room[]): Room[] {
  const troubled = rooms.flatMap((room, index) => (room.troubles[0] ? { room, index, worst: room.troubles[0] } : []));
  troubled.sort((a, b) => worstFirst(a.worst, b.worst) || a.index - b.index);
  return [...troubled.map(({ room }) => room), ...rooms.filter((room) => room.troubles.length === 0)];
}

interface CampusProps {
  rooms: Room[];
  outages: Outage[];
  size: Size;
  view: View;
}

/** One card for each room, troubled rooms first. A building that is silent is one card, unless its rooms are asked for. */
export function Campus({ rooms, outages, size, view }: CampusProps): JSX.Element {
  const foldedFilter = fold(view.filter);
  const showsEveryRoom = foldedFilter !== '' || view.building !== undefined;
  const silent = showsEveryRoom ? [] : outages.filter((outage) => outage.building !== undefined);
  const roomsIn = (building: string): Room[] => rooms.filter((room) => room.building === building);
  const isSilent = (room: Room): boolean => silent.some(({ building }) => building === (room.building ?? ''));
  const shown = rooms.filter((room) => !isSilent(room) && matches(room, foldedFilter));
  if (silent.length + shown.length === 0) {
    return <p class="empty">{t('noMatch')}</p>;
  }
  // By all rooms, so that the cards keep their size while someone types.
  const { columns, fontSize, textWidth, cardHeight } = layOutList(rooms.map(roomNameText), size);
  const style = {
    fontSize: `${fontSize}px`,
    gridTemplateColumns: `repeat(${columns}, 1fr)`,
    gridAutoRows: `minmax(${cardHeight}em, auto)`,
  };
  return (
    <nav class="campus" style={style}>
      {silent.map(({ building, cause }) => (
        <SilentBuildingCard
          key={`\n${building}`}
          building={building}
          cause={cause}
          rooms={roomsIn(building)}
          width={textWidth}
          view={view}
        />
      ))}
      {troubledFirst(shown).map((room) => (
        <RoomCard key={room.key} room={room} width={textWidth} view={view} />
      ))}
    </nav>
  );
}
