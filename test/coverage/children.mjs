// Vitest measures only its own workers. This reporter adds what has run in Node-RED, Homebridge and the ssc command.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { mergeProcessCovs } from '@bcoe/v8-coverage';
import convert from 'ast-v8-to-istanbul';
import { parseAstAsync } from 'vitest/node';

const RECORDS = resolve('coverage/records');
const MAPPED = resolve('coverage/dist');

/** The environment in which a program leaves its record. */
export const recording = {
  NODE_OPTIONS: `--require ${JSON.stringify(resolve('test/coverage/record.js'))}`,
  SSC_RECORDS: RECORDS,
};

export const children = {
  onInit() {
    for (const folder of [RECORDS, MAPPED]) rmSync(folder, { recursive: true, force: true });
    mkdirSync(RECORDS, { recursive: true });
    // The tests run dist/ as it is shipped. This is the same code once more, with source maps.
    const flags = ['-p', 'tsconfig.build.json', '--noCheck', '--sourceMap', '--inlineSources', '--outDir', MAPPED];
    execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', ...flags], { stdio: 'inherit' });
  },

  async onCoverage(total) {
    const records = readdirSync(RECORDS)
      .filter((name) => name.endsWith('.json'))
      .map((name) => JSON.parse(readFileSync(join(RECORDS, name), 'utf8')));
    for (const script of mergeProcessCovs(records).result) {
      if (!script.url.endsWith('.js')) continue;
      for (const [source, counts] of Object.entries(await inSource(script)))
        if (source in total.data) add(counts, total.fileCoverageFor(source));
    }
  },
};

async function inSource({ url, functions }) {
  const file = join(MAPPED, url);
  const code = readFileSync(file, 'utf8');
  if (!code.startsWith(readFileSync(join('dist', url), 'utf8')))
    throw new Error(`dist/${url} differs from its copy with a source map. Run npm run build.`);
  const coverage = { url: pathToFileURL(file).href, functions };
  return convert({ code, ast: parseAstAsync(code), coverage });
}

/** Two compilers agree on lines but not on columns, so Istanbul's own merge would list much of the code twice. */
function add(from, to) {
  const pairs = (map) => {
    const theirs = byLine(from[map]);
    return [...byLine(to[map])].filter(([place]) => theirs.has(place)).map(([place, id]) => [id, theirs.get(place)]);
  };
  for (const [id, other] of pairs('statementMap')) to.s[id] += from.s[other];
  for (const [id, other] of pairs('fnMap')) to.f[id] += from.f[other];
  for (const [id, other] of pairs('branchMap')) to.b[id] = to.b[id].map((count, i) => count + (from.b[other][i] ?? 0));
}

/** The ids of statements, functions or branches, by their line and their rank on it. */
function byLine(map) {
  const ids = new Map();
  for (const [id, item] of Object.entries(map)) {
    let place = `${(item.loc ?? item).start.line} ${item.type}`;
    while (ids.has(place)) place += '+';
    ids.set(place, id);
  }
  return ids;
}
