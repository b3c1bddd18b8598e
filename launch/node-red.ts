import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type LaunchOptions, Program } from './process';

export type FlowNode = { id: string; type: string } & Record<string, unknown>;

interface Options extends LaunchOptions {
  /** The folder whose node_modules has Node-RED. */
  home: string;
  userDir: string;
  port: number;
  flows: FlowNode[];
  settings?: Record<string, unknown>;
}

export const NODE_RED_READY = /Started flows[^]*Server now running|Server now running[^]*Started flows/;

/** Starts Node-RED on loopback, with its telemetry and its online catalogue switched off. */
export function launchNodeRed({ home, userDir, port, flows, settings, ...options }: Options): Program {
  const all = {
    uiHost: '127.0.0.1',
    uiPort: port,
    flowFile: 'flows.json',
    credentialSecret: false,
    telemetry: { enabled: false, updateNotification: false },
    externalModules: { autoInstall: false, palette: { allowInstall: false, allowUpload: false } },
    editorTheme: { tours: false, palette: { catalogues: [] }, projects: { enabled: false } },
    ...settings,
  };
  mkdirSync(userDir, { recursive: true });
  writeFileSync(join(userDir, 'flows.json'), JSON.stringify(flows, null, 2));
  writeFileSync(join(userDir, 'settings.js'), `module.exports = ${JSON.stringify(all, null, 2)};\n`);
  return new Program(
    [join(home, 'node_modules/node-red/red.js'), '--userDir', userDir, '--settings', join(userDir, 'settings.js')],
    options,
  );
}
