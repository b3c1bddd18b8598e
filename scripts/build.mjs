// Builds dist/ (what is shipped) and .build/ (the demo and the benchmarks). Types are checked by `npm run typecheck`.
import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { buildSync } from 'esbuild';

const require = createRequire(import.meta.url);
const browser = { bundle: true, format: 'iife', target: 'es2022', charset: 'utf8', logLevel: 'warning' };

for (const folder of ['dist', '.build']) rmSync(folder, { recursive: true, force: true });
execFileSync(process.execPath, [require.resolve('typescript/bin/tsc'), '-p', 'tsconfig.build.json', '--noCheck'], {
  stdio: 'inherit',
});
chmodSync('dist/src/cli/main.js', 0o755);

// Homebridge asks for few dependencies, so this one is bundled.
const eventParser = 'src/connection/https/event-parser';
buildSync({
  entryPoints: [`${eventParser}.ts`],
  outfile: `dist/${eventParser}.js`,
  bundle: true,
  platform: 'node',
  logLevel: 'warning',
});
cpSync('node_modules/eventsource-parser/LICENSE', 'dist/src/connection/https/LICENSE-eventsource-parser.txt');

// Only the declarations that the public entries lead to are of use to anybody.
const needed = new Set(['dist/src/ssc.d.ts', 'dist/src/simulator/index.d.ts', 'dist/homebridge/index.d.ts']);
for (const file of needed) {
  for (const [, path] of readFileSync(file, 'utf8').matchAll(/(?:from |import\()['"](\.[^'"]*)/g)) {
    needed.add(new URL(`${path}.d.ts`, `file:///${file}`).pathname.slice(1));
  }
}
for (const name of readdirSync('dist', { recursive: true })) {
  const file = `dist/${name.replaceAll('\\', '/')}`;
  if (file.endsWith('.d.ts') && !needed.has(file)) rmSync(file);
}

// The editor's code stands in the HTML itself, where the Flow Library looks for the node types.
const [script, style] = ['index.ts', 'style.css'].map(
  (name) => buildSync({ ...browser, entryPoints: [`nodes/editor/${name}`], write: false }).outputFiles[0].text,
);
const forms = readdirSync('nodes/editor')
  .filter((name) => name.endsWith('.html'))
  .map((name) => readFileSync(`nodes/editor/${name}`, 'utf8'))
  .map((form) => form.replace(/<!-- (\w+) -->/g, (_, part) => readFileSync(`nodes/editor/parts/${part}.html`, 'utf8')));
writeFileSync(
  'dist/nodes/ssc.html',
  `<style>\n${style}</style>\n<script type="text/javascript">\n${script}</script>\n${forms.join('')}`,
);
// Node-RED looks for strings and help only beside the entry file.
cpSync('locales', 'dist/nodes/locales', { recursive: true });

const board = {
  ...browser,
  // For wall tablets with Safari 12.
  target: 'es2017',
  minify: true,
  jsx: 'automatic',
  jsxImportSource: 'preact',
  legalComments: 'eof',
  outdir: 'dist/src/board',
};
buildSync({ ...board, entryPoints: [{ in: 'src/board/page/main.tsx', out: 'page' }] });
buildSync({ ...board, target: 'safari12', entryPoints: [{ in: 'src/board/page/style.css', out: 'page' }] });
// The page holds Preact.
writeFileSync('dist/src/board/LICENSE-preact.txt', readFileSync('node_modules/preact/LICENSE'));

buildSync({
  ...browser,
  entryPoints: ['homebridge/settings/public/page.ts'],
  outdir: 'dist/homebridge/settings/public',
});
cpSync('homebridge/settings/public/index.html', 'dist/homebridge/settings/public/index.html');

buildSync({
  entryPoints: [
    'demo/main.ts',
    'bench/main.ts',
    'bench/devices.ts',
    'bench/client.ts',
    'bench/venue-client.ts',
    'bench/secure-client.ts',
    'bench/secure-devices.ts',
    'scripts/reference.ts',
  ],
  outdir: '.build',
  bundle: true,
  platform: 'node',
  packages: 'external',
  external: ['homebridge-sennheiser-ssc'],
  logLevel: 'warning',
});
writeFileSync('.build/done', '');
