import type { JSX } from 'preact';
import { MINUTE_MS, type Past, type Tile, troublesOf, wordOf } from '../tile';
import type { Action } from './commands';
import { Dialog } from './dialog';
import { Plot } from './plot';
import { type Answer, hasSucceeded, requestJson, urlOf, useAnswer } from './requests';
import { Shape } from './shape';
import { durationText, lastSeenText, placeOf, t, type TextKey, timeText, titleOf, troubleText } from './words';

/** Asks again when the tile shows something new, and when it is drawn in a new minute. */
function usePast(tile: Tile): Answer<Past> {
  const minute = Math.floor(Date.now() / MINUTE_MS);
  const refreshKey = `${wordOf(tile)} ${tile.battery} ${troublesOf(tile).join()} ${minute}`;
  return useAnswer(() => requestJson<Past>(urlOf('past', { key: tile.key })), refreshKey);
}

function percentText(value: number | null | undefined): string | undefined {
  return typeof value === 'number' ? `${value} %` : undefined;
}

function Figure({ label, value }: { label: TextKey; value: string | number | null | undefined }): JSX.Element {
  return (
    <div>
      <dt>{t(label)}</dt>
      <dd>{value ?? '–'}</dd>
    </div>
  );
}

function Figures({ tile }: { tile: Tile }): JSX.Element {
  const timeLeft = typeof tile.minutesLeft === 'number' ? durationText(tile.minutesLeft) : undefined;
  return (
    <dl>
      <Figure label="battery" value={percentText(tile.battery) ?? lastSeenText(tile)} />
      <Figure label="timeLeft" value={timeLeft} />
      <Figure label="rf" value={percentText(tile.rf)} />
      <Figure label="health" value={percentText(tile.health)} />
      <Figure label="cycles" value={tile.cycles} />
    </dl>
  );
}

/** The newest first. */
function EventList({ past }: { past: Past }): JSX.Element {
  return (
    <ol class="events">
      {[...past.events].reverse().map(([time, event], i) => (
        <li key={i}>
          <time>{timeText(time)}</time> {t(`event-${event}` as TextKey)}
        </li>
      ))}
    </ol>
  );
}

interface ActionsProps {
  tile: Tile;
  canControl: boolean;
  onAction: (action: Action) => void;
}

function Actions({ tile, canControl, onAction }: ActionsProps): JSX.Element {
  const word = wordOf(tile);
  const canMute = canControl && tile.kind === 'microphone';
  const canIdentify = canControl && tile.kind !== 'device';
  const muteAction = tile.muted ? 'unmute' : 'mute';
  return (
    <p class="actions">
      <b class="word">
        <Shape of={word} />
        {t(word)}
      </b>
      {canMute && <button onClick={() => onAction(muteAction)}>{t(muteAction)}</button>}
      {canIdentify && <button onClick={() => onAction('identify')}>{t('identify')}</button>}
    </p>
  );
}

interface DetailsDialogProps extends ActionsProps {
  buildingLabel: string | undefined;
  /** Why the last command failed, or blank. */
  failure: string;
  onClose: () => void;
}

export function DetailsDialog(props: DetailsDialogProps): JSX.Element {
  const { tile, buildingLabel, failure, canControl, onAction, onClose } = props;
  const past = usePast(tile);
  const serial = tile.serial && `S/N ${tile.serial}`;
  const place = [tile.room, buildingLabel, placeOf(tile), serial].filter(Boolean).join(' · ');
  return (
    <Dialog title={titleOf(tile)} onClose={onClose}>
      <p class="place">{place}</p>
      <Actions tile={tile} canControl={canControl} onAction={onAction} />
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
      <Figures tile={tile} />
      {hasSucceeded(past) && (
        <>
          <Plot past={past} />
          <EventList past={past} />
        </>
      )}
      <p class="place">
        {t('bounded')} <a href={urlOf('events.csv', { key: tile.key })}>{t('saveEvents')}</a>
      </p>
    </Dialog>
  );
}
