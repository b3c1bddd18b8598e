import { useEffect, useState } from 'preact/hooks';
import { LEVEL_STEPS, type Tile, unknown, type Update } from '../tile';
import { urlOf } from './requests';

/** The server speaks every 1.5 s. */
const SILENCE_MS = 4000;
const RETRY_MS = 1000;

interface Picture {
  status: 'connecting' | 'live' | 'lost';
  control: boolean;
  tiles: Tile[];
}

/** Levels change all the time, so they go straight to their bars and draw nothing else. */
function showLevels(levels: Record<string, number>): void {
  for (const bar of document.querySelectorAll<HTMLElement>('[data-meter]')) {
    const level = levels[bar.dataset.meter ?? ''];
    if (level !== undefined) {
      bar.style.setProperty('--level', String(level / LEVEL_STEPS));
    }
  }
}

/** The tiles of one room, or of all. Without word from the server, they claim nothing. */
export function usePicture(room: string | undefined, fits: number): Picture {
  const [picture, setPicture] = useState<Picture>({ status: 'connecting', control: false, tiles: [] });
  useEffect(() => {
    const tiles = new Map<string, Tile>();
    let levels: Record<string, number> = {};
    let [source, timer, control]: [EventSource | undefined, number, boolean] = [undefined, 0, false];
    const after = (ms: number, action: () => void): void => {
      clearTimeout(timer);
      timer = window.setTimeout(action, ms);
    };
    const lose = (): void => {
      source?.close();
      setPicture({ status: 'lost', control: false, tiles: [...tiles.values()].map(unknown) });
      after(RETRY_MS, connect);
    };
    const hear = ({ data }: MessageEvent<string>): void => {
      const update = JSON.parse(data) as Update;
      after(SILENCE_MS, lose);
      if (update.hello) {
        [control, levels] = [update.hello.control, {}];
      }
      if (update.hello) {
        tiles.clear();
      }
      for (const changes of update.tiles ?? []) {
        tiles.set(changes.key, { ...tiles.get(changes.key), ...changes } as Tile);
      }
      for (const key of update.gone ?? []) {
        tiles.delete(key);
      }
      if (update.hello || update.tiles || update.gone) {
        setPicture({ status: 'live', control, tiles: [...tiles.values()] });
      }
      showLevels(Object.assign(levels, update.levels));
    };
    function connect(): void {
      source = Object.assign(new EventSource(urlOf('events', { room, fits })), { onmessage: hear, onerror: lose });
      after(SILENCE_MS, lose);
    }
    setPicture({ status: 'connecting', control: false, tiles: [] });
    connect();
    return () => {
      source?.close();
      clearTimeout(timer);
    };
  }, [room, fits]);
  return picture;
}
