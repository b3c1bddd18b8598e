import { readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ESLint } from 'eslint';
import ts from 'typescript';
import tseslint from 'typescript-eslint';
import { describe, expect, it } from 'vitest';
import { importRules } from '../../scripts/lint-imports.mjs';

describe('the linter', () => {
  const parsing = { files: ['**/*.{ts,tsx}'], languageOptions: { parser: tseslint.parser } };
  const eslint = new ESLint({ overrideConfigFile: true, overrideConfig: [parsing, ...importRules] });
  async function complaints(filePath, from) {
    const [{ messages }] = await eslint.lintText(`import type { Anything } from '${from}';`, { filePath });
    return messages.map(({ message }) => message).join(' ');
  }

  it.each([
    ['src/device/new.ts', '../connection/udp/scheduler', 'behind the Connection interface'],
    ['src/device/settings/new.ts', '../../connection/udp/operation', 'behind the Connection interface'],
    ['src/venue/live/new.ts', '../../connection/transports', 'behind the Connection interface'],
    ['src/discovery/new.ts', '../connection/udp/socket', 'behind the Connection interface'],
    ['src/connection/new.ts', './udp/scheduler', 'knows none of them'],
    ['src/cli/new.ts', '../venue/roster/member', 'through HostVenue'],
    ['src/board/page/new.tsx', '../../venue/live/feed', 'through HostVenue'],
    ['src/index.ts', './venue/roster/roster', 'through HostVenue'],
    ['src/browser.ts', './venue/roster/member', 'only plain data'],
    ['nodes/runtime/new.ts', '../../src/venue/roster/roster', 'through src/index.ts'],
    ['homebridge/accessories/new.ts', '../../src/venue', 'through src/index.ts'],
    ['nodes/editor/new.ts', '../../src', 'through src/browser.ts'],
    ['homebridge/settings/new.ts', '../../nodes/runtime/node', 'never import each other'],
    ['src/connection/udp/new.ts', '../../device/device', 'one way'],
    ['src/venue/scope/new.ts', '../../board/tile', 'one way'],
    ['src/venue/scope/new.ts', '../..', 'one way'],
    ['src/venue/live/new.ts', 'node-red', 'Only the nodes'],
    ['src/catalog/new.ts', 'node:fs', 'no I/O'],
  ])('keeps %s from importing %s', async (file, from, complaint) => {
    expect(await complaints(file, from)).toContain(complaint);
  });

  it.each([
    ['src/device/settings/new.ts', '../../connection/connection'],
    ['src/connection/transports.ts', './udp/udp-connection'],
    ['src/cli/new.ts', '../venue'],
    ['homebridge/accessories/new.ts', '../../src'],
  ])('lets %s import %s', async (file, from) => {
    expect(await complaints(file, from)).toBe('');
  });
});

// The linter passes over imports of types when it looks for cycles.
it('no file depends on itself, not even for a type', () => {
  const files = ['src', 'nodes', 'homebridge'].flatMap((folder) =>
    readdirSync(folder, { recursive: true })
      .map((name) => join(folder, name))
      .filter((file) => /\.tsx?$/.test(file) && statSync(file).isFile()),
  );
  const importsOf = (file) =>
    ts.preProcessFile(readFileSync(file, 'utf8')).importedFiles.flatMap(({ fileName }) => {
      const path = join(dirname(file), fileName);
      const candidates = fileName.startsWith('.') ? [`${path}.ts`, `${path}.tsx`, join(path, 'index.ts')] : [];
      return candidates.filter((candidate) => files.includes(candidate));
    });
  const graph = new Map(files.map((file) => [file, importsOf(file)]));
  const dependenciesOf = (file) => {
    const reached = new Set(graph.get(file));
    for (const each of reached) for (const next of graph.get(each)) reached.add(next);
    return reached;
  };

  expect(dependenciesOf(join('nodes', 'ssc.ts'))).toContain(join('src', 'protocol', 'value.ts'));
  expect(files.filter((file) => dependenciesOf(file).has(file))).toEqual([]);
});
