import { defineConfig } from 'vitest/config';

// These start real programs, on two cores if need be.
const hosts = {
  maxWorkers: 3,
  sequence: { groupOrder: 3 },
  testTimeout: 90_000,
  hookTimeout: 120_000,
  globalSetup: 'test/support/install.ts',
  expect: { poll: { timeout: 20_000, interval: 50 } },
};
const project = (name, include, more) => ({ test: { name, include, ...more } });

export default defineConfig({
  test: {
    projects: [
      project('unit', ['test/**/*.test.ts'], {
        exclude: ['test/{e2e,thorough,browser,system}/**'],
        maxWorkers: 3,
        sequence: { groupOrder: 1 },
        testTimeout: 60_000,
        expect: { poll: { timeout: 15_000, interval: 20 } },
      }),
      // Most of their time is spent waiting.
      project('e2e', ['test/e2e/*.test.ts'], { ...hosts, maxWorkers: 4, sequence: { groupOrder: 2 } }),
      project('thorough', ['test/thorough/*.test.ts'], hosts),
      project('e2e-next', ['test/{e2e,thorough}/{node-red,homebridge,examples,release}*.test.ts'], {
        ...hosts,
        env: { SSC_HOSTS: 'next' },
      }),
      project('browser', ['test/browser/*.test.ts'], hosts),
      project('system', ['test/system/*.test.ts'], { ...hosts, testTimeout: 600_000, hookTimeout: 600_000 }),
    ],
  },
});
