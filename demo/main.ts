import { createWriteStream, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Command, InvalidArgumentError } from 'commander';
import { type BridgeIdentity, HOMEBRIDGE_READY, launchHomebridge, randomBridge } from '../launch/homebridge';
import { launchNodeRed, NODE_RED_READY } from '../launch/node-red';
import { freePort } from '../launch/process';
import { demoFlows, needsDashboard, storeDemoPassword } from './flows';
import { DEMO_PASSWORD, startVenue } from './venue';

const home = process.cwd();

function port(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65533) {
    throw new InvalidArgumentError('Give a port number, or 0 for any free one.');
  }
  return Number(text);
}

const flags = new Command('npm start --')
  .description('Runs simulated devices with real Node-RED and real Homebridge.')
  .option('--lan', 'advertise the HomeKit bridge on your network, so that a phone can pair')
  .option('--port <port>', 'the port of Node-RED', port, 1880)
  .option('--homekit-port <port>', 'the port of the HomeKit bridge', port, 51826)
  .option('--device-port <port>', 'the first of six ports for the devices', port, 4501)
  .option('--state <folder>', 'where flows and pairings are kept', '.demo')
  .parse()
  .opts<{ lan?: boolean; port: number; homekitPort: number; devicePort: number; state: string }>();

const stops: (() => unknown)[] = [];
let stopping = false;

async function stop(): Promise<void> {
  if (stopping) {
    return;
  }
  stopping = true;
  // The hosts go first, while the devices are still there to hear their goodbyes.
  for (const each of stops.reverse()) {
    await each();
  }
  process.exit();
}

function fail(error: unknown): void {
  if (stopping) {
    return;
  }
  console.error(`\n${error instanceof Error ? error.message : String(error)}`);
  process.exitCode = 1;
  void stop();
}

function claim(wanted: number, user: string, flag: string, host?: string): Promise<number> {
  return freePort(wanted, host).catch((error: NodeJS.ErrnoException) => {
    const reason = error.code === 'EADDRINUSE' ? 'is taken' : `cannot be used (${error.code})`;
    throw new Error(
      `Port ${wanted}, which ${user} needs, ${reason}. Stop what uses it, or run "npm start -- ${flag} <port>".`,
    );
  });
}

/** The same bridge on every run, so that a phone stays paired. */
function bridgeIn(state: string): BridgeIdentity {
  const file = join(state, 'bridge.json');
  if (!existsSync(file)) {
    writeFileSync(file, JSON.stringify(randomBridge()), { mode: 0o600 });
  }
  return JSON.parse(readFileSync(file, 'utf8')) as BridgeIdentity;
}

async function start(): Promise<void> {
  const editorPort = await claim(flags.port, 'Node-RED', '--port');
  const homekitPort = await claim(flags.homekitPort, 'Homebridge', '--homekit-port', '0.0.0.0');
  const { devices, via } = await startVenue(flags.devicePort, (each) => stops.push(each));
  const state = resolve(flags.state);
  mkdirSync(state, { recursive: true });
  const logTo = (name: string): ((text: string) => void) => {
    const file = createWriteStream(join(state, name));
    return (text) => void file.write(text);
  };
  console.log('Starting Node-RED and Homebridge…');

  const userDir = join(state, 'node-red');
  const flows = demoFlows(join(userDir, 'flows.json'), devices);
  storeDemoPassword(userDir);
  if (needsDashboard(flows) && !existsSync(join(userDir, 'node_modules/@flowfuse/node-red-dashboard'))) {
    console.log(
      `The saved flows use dashboard nodes. Run "npm install --prefix ${userDir} @flowfuse/node-red-dashboard" to keep them, or start afresh with "--state <folder>".`,
    );
  }
  const bridge = { ...bridgeIn(state), port: homekitPort };
  const platform = {
    platform: 'SennheiserSSC',
    name: 'Sennheiser',
    devices: devices.map(({ name, room, host, port, serial }) => ({ name, room, host, port, serial })),
    password: DEMO_PASSWORD,
    discover: false,
    discoverVia: via,
    roomAccessories: true,
    sensors: ['lowBattery', 'linked', 'live'],
  };
  const nodeRed = launchNodeRed({
    home,
    userDir,
    port: editorPort,
    flows,
    settings: { nodesDir: [home], sscDiscoverVia: via },
    echo: logTo('node-red.log'),
  });
  const homebridge = launchHomebridge({
    home,
    storage: join(state, 'homebridge'),
    plugins: home,
    bridge,
    platforms: [platform],
    open: flags.lan,
    echo: logTo('homebridge.log'),
  });
  stops.push(() => Promise.all([nodeRed.stop(3000), homebridge.stop()]));
  for (const [name, program] of Object.entries({ 'Node-RED': nodeRed, Homebridge: homebridge })) {
    // After Ctrl-C a host may be gone a moment before this process hears the signal.
    void program.exited.then(() => setTimeout(fail, 200, `${name} has ended. Its log is in ${flags.state}.`));
  }
  await Promise.all([nodeRed.printed(NODE_RED_READY), homebridge.printed(HOMEBRIDGE_READY)]);

  const reach = flags.lan ? 'advertised on your network' : 'not advertised; "npm start -- --lan" lets a phone find it';
  console.log(`
  Node-RED editor  http://127.0.0.1:${editorPort}
  Mic board        http://127.0.0.1:${editorPort}/mics
  HomeKit code     ${bridge.pin}  (port ${homekitPort}, ${reach})
  Devices          ${devices.map(({ name, host, port }) => `${name} ${host}:${port}`).join(', ')}
  Their password   ${DEMO_PASSWORD}  (for the one with https://)

  Batteries drain on purpose, and the microphone Audience mutes itself now and then. In the editor, press
  the buttons at the left of the flow, and watch the board.

  Flows, pairings and logs are in ${flags.state}; delete that folder to start afresh. Stop with Ctrl-C.`);
}

for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
  process.on(signal, () => void stop());
}
// npm passes a signal to the shell that it started, and some shells end without passing it on.
const parent = process.ppid;
setInterval(() => process.ppid === parent || void stop(), 500).unref();
start().catch(fail);
