import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

// Imports run one way. Each layer of the adapter may import only those after it.
const LAYERS = ['cli', 'board', 'venue', 'device', 'discovery', 'connection', 'catalog', 'protocol'];
const HOSTS = {
  regex: '^(node-red|homebridge|@homebridge/.*)$|/(nodes|homebridge)(/|$)',
  message: 'The adapter knows no host.',
};
const PURE = { regex: '^node:', message: 'The protocol and the catalogue do no I/O.' };
const ENTRIES = { regex: '^\\.\\./(index|ssc|browser)$|^\\.\\.$', message: 'The entry files are for the outside.' };

const above = (names) => ({
  regex: `^\\.\\./(${names.join('|')})(/|$)`,
  message: `Imports run one way: ${LAYERS.join(', ')}.`,
});
const restrict = (files, ...patterns) => ({
  files: [files],
  rules: { 'no-restricted-imports': ['error', { patterns }] },
});
const throughEntry = (entry) => ({
  regex: entry ? `/src(?!/${entry}$)(/|$)` : '/src/',
  message: `Reach the adapter through src/${entry ?? 'index'}.`,
});
const apart = (other) => ({ regex: `^${other}$|/(${other})(/|$)`, message: 'The hosts never import each other.' });

export default defineConfig(
  { ignores: ['dist', '.build', '.demo', '.hosts'] },
  js.configs.recommended,
  {
    files: ['**/*.{ts,tsx}'],
    ignores: ['test/**'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
      curly: 'error',
    },
  },
  { files: ['test/**/*.ts'], extends: [tseslint.configs.recommended] },
  {
    files: ['**/*.{js,mjs}'],
    languageOptions: {
      globals: Object.fromEntries(
        'process console Buffer URL URLSearchParams fetch performance structuredClone setTimeout clearTimeout setInterval clearInterval setImmediate'
          .split(' ')
          .map((name) => [name, 'readonly']),
      ),
    },
  },
  { files: ['**/*.js'], languageOptions: { sourceType: 'commonjs' } },
  ...LAYERS.map((layer, i) =>
    restrict(
      `src/${layer}/**`,
      HOSTS,
      ENTRIES,
      ...(i > 0 ? [above([...LAYERS.slice(0, i), 'simulator'])] : []),
      ...(i >= LAYERS.indexOf('catalog') ? [PURE] : []),
    ),
  ),
  restrict('src/simulator/**', HOSTS, ENTRIES, above(['cli', 'board', 'venue'])),
  restrict('src/*.ts', HOSTS, {
    regex: '^\\./(cli|simulator)(/|$)',
    message: 'A host loads neither the simulator nor the command line.',
  }),
  restrict('nodes/**', throughEntry(), apart('homebridge')),
  restrict('nodes/editor/**', throughEntry('browser'), apart('homebridge')),
  restrict('homebridge/**', throughEntry(), apart('nodes|node-red')),
);
