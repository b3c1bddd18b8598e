// For `npm run coverage`: the tests of `npm test`, measured. Code that runs in a browser is left out.
import { defineConfig } from 'vitest/config';
import base from '../../vitest.config.mjs';
import { children, recording } from './children.mjs';

export default defineConfig({
  test: {
    ...base.test,
    projects: base.test.projects.map(({ test }) => ({ test: { ...test, env: { ...test.env, ...recording } } })),
    reporters: ['default', children],
    coverage: {
      enabled: true,
      include: ['src/**/*.ts', 'nodes/runtime/**/*.ts', 'homebridge/**/*.ts'],
      exclude: ['src/browser.ts', 'src/board/page/**', 'homebridge/settings/public/**'],
      reporter: ['text', 'html', 'json'],
      reportsDirectory: 'coverage/report',
      reportOnFailure: true,
    },
  },
});
