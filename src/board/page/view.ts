import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { type Part, partOf } from '../part';

/** A parameter that is given as blank or `undefined` is taken out of the URL. */
type ViewChanges = Partial<Record<'room' | 'building' | 'filter' | 'tile' | 'check', string>>;

/** What the page shows. It is kept in the URL, so that a tablet can be fixed on it. */
export interface View {
  /** The one room that is shown, if not all are. */
  room: string | undefined;
  building: string | undefined;
  /** Those two, as the server spells them. */
  part: Part;
  filter: string;
  /** The key of the tile whose details are open. */
  tileKey: string | null;
  isCheckOpen: boolean;
  /** Changes the view so that the back button undoes it. */
  push(changes: ViewChanges): void;
  /** Changes the view without a step in the browser's history. */
  replace(changes: ViewChanges): void;
}

function hrefWith(changes: ViewChanges): string {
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

export function useView(): View {
  const [search, setSearch] = useState(location.search);
  useEffect(() => {
    addEventListener('popstate', () => setSearch(location.search));
  }, []);

  const parameters = new URLSearchParams(search);
  return {
    room: parameters.get('room') ?? undefined,
    building: parameters.get('building') || undefined,
    part: partOf(parameters),
    filter: parameters.get('filter') ?? '',
    tileKey: parameters.get('tile'),
    isCheckOpen: parameters.has('check'),
    push(changes) {
      history.pushState(null, '', hrefWith(changes));
      setSearch(location.search);
    },
    replace(changes) {
      history.replaceState(null, '', hrefWith(changes));
      setSearch(location.search);
    },
  };
}

/** What is left out means all. */
export type Destination = Pick<ViewChanges, 'room' | 'building'>;

/** The attributes of a link that leads to a room or a building without loading the page again. */
export function linkTo(view: View, { room, building }: Destination): JSX.AnchorHTMLAttributes {
  const changes = { room, building, filter: undefined };
  return {
    href: hrefWith(changes),
    onClick(event) {
      const opensNewTab = event.ctrlKey || event.metaKey;
      if (opensNewTab) {
        return;
      }
      event.preventDefault();
      view.push(changes);
    },
  };
}
