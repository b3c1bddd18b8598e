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
prefersDark.addEventListener('change', applyTheme);
applyTheme();
render(<App />, document.body);
