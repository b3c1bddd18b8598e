import type { JSX } from 'preact';
import { type Past, type Tile, troublesOf, wordOf } from '../tile';
import { Dialog } from './dialog';
import { MINUTE_MS, Plot } from './plot';
import { urlOf, useAnswer } from './requests';
import { Shape } from './shape';
import { durationText, placeOf, t, timeText, titleOf, troubleText } from './words';

interface DetailsProps {
  tile: Tile;
  failure: string;
  close: () => void;
  command: ((action: string) => void) | undefined;
}

export function Details({ tile, failure, close, command }: DetailsProps): JSX.Element {
  const word = wordOf(tile);
  const past = useAnswer<Past>(
    urlOf('past', { key: tile.key }),
    `${word} ${tile.battery} ${troublesOf(tile).join()} ${Math.floor(Date.now() / MINUTE_MS)}`,
  );
  const percent = (value?: number | null): string | undefined => (typeof value === 'number' ? `${value} %` : undefined);
  const facts = {
    battery: percent(tile.battery),
    timeLeft: typeof tile.minutesLeft === 'number' ? durationText(tile.minutesLeft) : undefined,
    rf: percent(tile.rf),
    health: percent(tile.health),
    cycles: tile.cycles,
  };
  return (
    <Dialog title={titleOf(tile)} close={close}>
      <p class="place">{[tile.room, placeOf(tile), tile.serial && `S/N ${tile.serial}`].filter(Boolean).join(' · ')}</p>
      <p class="actions">
        <b class="word">
          <Shape of={word} />
          {t(word)}
        </b>
        {command && tile.kind === 'microphone' && (
          <button onClick={() => command(tile.muted ? 'unmute' : 'mute')}>{t(tile.muted ? 'unmute' : 'mute')}</button>
        )}
        {command && tile.kind !== 'device' && <button onClick={() => command('identify')}>{t('identify')}</button>}
      </p>
      {failure && (
        <p class="note" role="alert">
          {failure}
        </p>
      )}
      {troublesOf(tile).map((trouble) => (
        <p key={trouble} class="note">
          <Shape of="trouble" />
          {troubleText(tile, trouble)}
        </p>
      ))}
      <dl>
        {Object.entries(facts).map(([name, value]) => (
          <div key={name}>
            <dt>{t(name as keyof typeof facts)}</dt>
            <dd>{value ?? '–'}</dd>
          </div>
        ))}
      </dl>
      {past && !(past instanceof Error) && (
        <>
          <Plot past={past} />
          <ol class="events">
            {past.events.toReversed().map(([time, event], i) => (
              <li key={i}>
                <time>{timeText(time)}</time> {t(`event-${event}` as Parameters<typeof t>[0])}
              </li>
            ))}
          </ol>
        </>
      )}
      <p class="place">
        {t('bounded')} <a href={urlOf('events.csv', { key: tile.key })}>{t('saveEvents')}</a>
      </p>
    </Dialog>
  );
}
