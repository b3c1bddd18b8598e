// Who may import what. The rules go by the file that an import leads to, however deep the folder that it is written in.
import { createNodeResolver, importX } from 'eslint-plugin-import-x';

// Imports run one way: each layer may import only those after it.
const LAYERS = ['cli', 'bridge', 'board', 'venue', 'device', 'discovery', 'connection', 'catalog', 'protocol'];
const ENTRY_FILES = ['src/index.ts', 'src/ssc.ts', 'src/browser.ts'];

const TRANSPORTS = ['src/connection/udp', 'src/connection/https'];

const inSrc = (folders) => folders.map((folder) => `src/${folder}`);

const oneWay = LAYERS.map((layer, i) => ({
  target: `src/${layer}`,
  from: [...inSrc(LAYERS.slice(0, i)), ...(layer === 'cli' ? [] : ['src/simulator']), ...ENTRY_FILES],
  message: `Imports run one way: ${LAYERS.join(', ')}.`,
}));

const connectionWall = [
  {
    target: [...inSrc(LAYERS.filter((layer) => layer !== 'connection')), 'src/simulator', ...ENTRY_FILES],
    from: [...TRANSPORTS, 'src/connection/transports.ts'],
    message: 'A transport lies behind the Connection interface. Get a connection from the pool.',
  },
  {
    target: 'src/connection/!(transports).ts',
    from: TRANSPORTS,
    message: 'What all transports share knows none of them. Only transports.ts does.',
  },
  ...TRANSPORTS.map((transport) => ({
    target: transport,
    from: TRANSPORTS.filter((other) => other !== transport),
    message: 'A transport knows no other. What they share belongs in src/connection.',
  })),
];

const venueWall = [
  {
    target: ['src/cli', 'src/bridge', 'src/board', 'src/index.ts', 'src/ssc.ts'],
    from: 'src/venue',
    except: ['index.ts', 'state.ts', 'types.ts'],
    message: 'A host sees the venue through HostVenue. Import from src/venue/index.ts.',
  },
  {
    // The entry file of the venue would bring its sockets into the browser.
    target: 'src/browser.ts',
    from: 'src/venue',
    except: ['state.ts', 'roster/entry.ts', 'roster/inventory.ts', 'scope/parsed-scope.ts', 'roster/shares.ts'],
    message: 'The editor gets only plain data and pure functions of the venue.',
  },
];

const hosts = [
  { target: 'src', from: ['nodes', 'homebridge'], message: 'The adapter knows no host.' },
  {
    target: 'src/simulator',
    from: [...inSrc(['cli', 'bridge', 'board', 'venue']), ...ENTRY_FILES],
    message: 'The simulator is a device, and knows no venue.',
  },
  {
    target: ENTRY_FILES,
    from: inSrc(['cli', 'simulator']),
    message: 'A host loads neither the simulator nor the command line.',
  },
  {
    target: ['nodes/runtime', 'nodes/ssc.ts', 'homebridge'],
    from: 'src',
    except: ['index.ts'],
    message: 'Reach the adapter through src/index.ts.',
  },
  { target: 'nodes/editor', from: 'src', except: ['browser.ts'], message: 'Reach the adapter through src/browser.ts.' },
  { target: 'nodes', from: 'homebridge', message: 'The hosts never import each other.' },
  { target: 'homebridge', from: 'nodes', message: 'The hosts never import each other.' },
];

const NODE_RED = { regex: '^node-red$', message: 'Only the nodes know Node-RED.' };
const HOMEBRIDGE = { regex: '^(homebridge|@homebridge/.*)$', message: 'Only the platform knows Homebridge.' };
const NODE_JS = { regex: '^node:', message: 'The protocol and the catalogue do no I/O.' };

const withoutPackages = (files, ...patterns) => ({
  files,
  rules: { 'no-restricted-imports': ['error', { patterns }] },
});

export const importRules = [
  {
    files: ['{src,nodes,homebridge}/**/*.{ts,tsx}'],
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts', '.tsx'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts', '.tsx'] },
      'import-x/resolver-next': [createNodeResolver({ extensions: ['.ts', '.tsx', '.js', '.json'] })],
    },
    rules: {
      'import-x/no-restricted-paths': ['error', { zones: [...oneWay, ...connectionWall, ...venueWall, ...hosts] }],
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
    },
  },
  withoutPackages(['src/**'], NODE_RED, HOMEBRIDGE),
  withoutPackages(['src/{catalog,protocol}/**'], NODE_RED, HOMEBRIDGE, NODE_JS),
  withoutPackages(['nodes/**'], HOMEBRIDGE),
  withoutPackages(['homebridge/**'], NODE_RED),
];
