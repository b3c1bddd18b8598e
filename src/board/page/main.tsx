import { type JSX, render } from 'preact';
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { Campus } from './campus';
import { Check } from './check-dialog';
import { Details } from './details-dialog';
import { ask, urlOf } from './requests';
import { type Room, roomsOf, worstFirst } from './rooms';
import { Shape } from './shape';
import { usePicture } from './stream';
import { Wall } from './wall';
import { language, t, titleOf, troubleText } from './words';

const SHOWN_TROUBLES = 30;
const FAILURE_MS = 10_000;

/** How many microphones are shown as tiles on a screen of this size. */
const FITS = Math.max(12, Math.floor((innerWidth * innerHeight) / 36_000));

function hrefWith(changes: Record<string, string | undefined>): string {
  const url = new URL(location.href);
  for (const [name, value] of Object.entries(changes)) {
    if (value) {
      url.searchParams.set(name, value);
    } else {
      url.searchParams.delete(name);
    }
  }
  return url.href;
}

/** The view is in the URL, so that a tablet can be fixed on it. */
function useView(): [URLSearchParams, (changes: Record<string, string | undefined>, replace?: boolean) => void] {
  const [search, setSearch] = useState(location.search);
  useEffect(() => addEventListener('popstate', () => setSearch(location.search)), []);
  return [
    new URLSearchParams(search),
    (changes, replace) => {
      history[replace ? 'replaceState' : 'pushState'](null, '', hrefWith(changes));
      setSearch(location.search);
    },
  ];
}

function App(): JSX.Element {
  const [view, go] = useView();
  const room = view.get('room') ?? undefined;
  const { status, control, tiles } = usePicture(room, FITS);
  const rooms = useMemo(() => roomsOf(tiles), [tiles]);
  const [failure, setFailure] = useState('');
  const [size, setSize] = useState<[number, number]>([innerWidth, innerHeight]);
  const main = useRef<HTMLElement>(null);
  useLayoutEffect(
    () =>
      new ResizeObserver(([entry]) => entry && setSize([entry.contentRect.width, entry.contentRect.height])).observe(
        main.current as HTMLElement,
      ),
    [],
  );
  useEffect(() => {
    const timer = setTimeout(setFailure, FAILURE_MS, '');
    return () => clearTimeout(timer);
  }, [failure]);

  const linkTo = (name: string | undefined): JSX.AnchorHTMLAttributes => ({
    href: hrefWith({ room: name, filter: undefined }),
    onClick: (event) => {
      if (event.ctrlKey || event.metaKey) {
        return;
      }
      event.preventDefault();
      go({ room: name, filter: undefined });
    },
  });
  const link = ({ name, key }: Room): JSX.AnchorHTMLAttributes => linkTo(name ?? key);
  const send = (command: object): void => {
    setFailure('');
    ask(urlOf('command'), command).catch(({ message }: Error) => setFailure(message));
  };
  const troubles = status === 'live' ? rooms.flatMap((each) => each.troubles).sort(worstFirst) : [];
  const asList =
    room === undefined && rooms.length > 1 && tiles.filter(({ kind }) => kind === 'microphone').length > FITS;
  const drawn = rooms.filter((each) => each.tiles.length > 0);
  const opened = tiles.find(({ key }) => key === view.get('tile'));
  const title = room === undefined ? t('title') : (rooms[0]?.name ?? (room === '-' ? t('noRoom') : room));
  document.title = title;

  return (
    <>
      <header class={status === 'lost' || troubles.length > 0 || failure ? 'alert' : ''}>
        {room !== undefined && (
          <a class="back" {...linkTo(undefined)} aria-label={t('allRooms')}>
            ‹
          </a>
        )}
        <h1>{title}</h1>
        <div class="troubles" role="status">
          {failure && !opened && <span>{failure}</span>}
          {status === 'lost' && (
            <span>
              <Shape of="trouble" />
              {t('lost')}
            </span>
          )}
          {status === 'live' && troubles.length === 0 && tiles.length > 0 && <span class="quiet">{t('allWell')}</span>}
          {troubles.length > 1 && <b>{troubles.length}</b>}
          {troubles.slice(0, SHOWN_TROUBLES).map(({ tile, trouble }) => (
            <button key={`${tile.key} ${trouble}`} onClick={() => go({ tile: tile.key })}>
              <Shape of="trouble" />
              {room === undefined && tile.room && (
                <>
                  <span class="room">{tile.room}</span>
                  {' · '}
                </>
              )}
              {`${titleOf(tile)}: ${troubleText(tile, trouble)}`}
            </button>
          ))}
        </div>
        {asList && (
          <input
            type="search"
            aria-label={t('filter')}
            placeholder={t('filter')}
            value={view.get('filter') ?? ''}
            onInput={({ currentTarget }) => go({ filter: currentTarget.value }, true)}
          />
        )}
        <button disabled={status !== 'live'} onClick={() => go({ check: '1' })}>
          {t('check')}
        </button>
      </header>
      <main ref={main}>
        {asList ? (
          <Campus rooms={rooms} filter={view.get('filter') ?? ''} link={link} />
        ) : drawn.length > 0 ? (
          <Wall
            rooms={drawn}
            size={size}
            link={link}
            open={(tile) => go({ tile })}
            mute={control ? ({ key }) => send({ action: 'mute', room: key }) : undefined}
          />
        ) : (
          <p class="empty">{status === 'live' ? t(room === undefined ? 'noDevices' : 'emptyRoom') : t('connecting')}</p>
        )}
      </main>
      {opened && (
        <Details
          key={opened.key}
          tile={opened}
          failure={failure}
          close={() => go({ tile: undefined }, true)}
          command={control && !opened.remote ? (action) => send({ action, key: opened.key }) : undefined}
        />
      )}
      {view.has('check') && status === 'live' && <Check room={room} close={() => go({ check: undefined }, true)} />}
    </>
  );
}

document.documentElement.lang = language;
const dark = matchMedia('(prefers-color-scheme: dark)');
dark.onchange = () =>
  (document.documentElement.dataset.theme =
    new URLSearchParams(location.search).get('theme') ?? (dark.matches ? 'dark' : 'light'));
dark.dispatchEvent(new Event('change'));
render(<App />, document.body);
