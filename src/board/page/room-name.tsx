import type { JSX } from 'preact';
import type { Room } from './rooms';
import { t } from './words';

/** As `RoomName` shows it. */
export function roomNameText({ name, buildingLabel }: Pick<Room, 'name' | 'buildingLabel'>): string {
  return [name ?? t('noRoom'), buildingLabel].filter(Boolean).join(' · ');
}

export function RoomName({ room }: { room: Room }): JSX.Element {
  return (
    <b>
      {room.name ?? t('noRoom')}
      {room.buildingLabel && <span class="building"> · {room.buildingLabel}</span>}
    </b>
  );
}
