import { render } from 'preact';
import { App } from './app';
import { language } from './words';

const prefersDark = matchMedia('(prefers-color-scheme: dark)');

/** A theme in the URL wins over the system's. */
function applyTheme(): void {
  const systemTheme = prefersDark.matches ? 'dark' : 'light';
  document.documentElement.dataset.theme = new URLSearchParams(location.search).get('theme') ?? systemTheme;
}

document.documentElement.lang = language;
// Safari 12 has no addEventListener here.
prefersDark.onchange = applyTheme;
applyTheme();
render(<App />, document.getElementById('board') as HTMLElement);
// It goes last, so that it stays in a browser that fails on the way.
document.getElementById('fallback')?.remove();
