import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';
import { importRules } from './scripts/lint-imports.mjs';

const NODE_GLOBALS =
  'process console Buffer URL URLSearchParams fetch performance structuredClone setTimeout clearTimeout setInterval clearInterval setImmediate';

// One thought in a line.
const plainCode = {
  curly: 'error',
  complexity: ['error', 15],
  'max-depth': ['error', 4],
  'no-multi-assign': 'error',
  'no-nested-ternary': 'error',
  'no-sequences': ['error', { allowInParentheses: false }],
  'no-restricted-syntax': [
    'error',
    {
      selector:
        ':matches(VariableDeclarator[id.type="ArrayPattern"][init.type="ArrayExpression"], AssignmentExpression[left.type="ArrayPattern"][right.type="ArrayExpression"])',
      message: 'Give each value a line of its own.',
    },
    {
      selector:
        ':not(ExpressionStatement, ArrowFunctionExpression, ForStatement) > :matches(AssignmentExpression, UpdateExpression)',
      message: 'Change a variable in a statement of its own.',
    },
    { selector: 'ReturnStatement > UnaryExpression[operator="void"]', message: 'Do it, and then return.' },
  ],
};

export default defineConfig(
  { ignores: ['dist', '.build', '.demo', '.hosts', 'coverage'] },
  js.configs.recommended,
  {
    files: ['**/*.{ts,tsx}'],
    ignores: ['test/**'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      ...plainCode,
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
    },
  },
  { files: ['test/**/*.ts'], extends: [tseslint.configs.recommended] },
  {
    files: ['**/*.{js,mjs}'],
    languageOptions: { globals: Object.fromEntries(NODE_GLOBALS.split(' ').map((name) => [name, 'readonly'])) },
  },
  { files: ['**/*.js'], languageOptions: { sourceType: 'commonjs' } },
  importRules,
);
