import { Command, InvalidArgumentError } from 'commander';
import { PRODUCTS } from '../catalog/models';
import type { SscDevice } from '../client/device';
import { discover } from '../discovery/discover';
import { formatEndpoint, parsePort } from '../protocol/endpoint';
import { SscError } from '../protocol/error';
import { advertise, type Model, simulate, type SimulatedDevice } from '../simulator';
import type { Unit } from '../venue/unit';
import { Venue } from '../venue/venue';
import { dump } from './dump';
import { showInfo } from './info';
import { print, printJson, printTable, remark } from './output';
import { interrupted, readArgument, showResult, watch } from './values';

interface Flags {
  json: boolean;
  serial?: string;
  via?: string;
  mac?: string;
  allowDisruptive?: boolean;
  out?: string;
}

const VIA = ['--via <host:port>', 'ask this one DNS-SD responder instead of multicasting'] as const;
const ADDRESS = 'an address or a pattern, such as /rx1/mute_state or "/rx*/mute_state"';

async function withDevice(
  host: string,
  flags: Flags,
  use: (device: SscDevice, unit: Unit, venue: Venue) => Promise<void>,
): Promise<void> {
  const venue = new Venue();
  const unit = venue.open({ host, serial: flags.serial, mac: flags.mac, discoverVia: flags.via });
  try {
    await use(unit.device, unit, venue);
  } finally {
    await venue.close(unit);
  }
}

function seconds(text: string): number {
  const number = Number(text.replace(',', '.'));
  if (text.trim() === '' || !(number >= 0 && number <= 600))
    throw new InvalidArgumentError('Give seconds, from 0 to 600.');
  return number;
}

async function list({ json, via, timeout }: Flags & { timeout: number }): Promise<void> {
  const found = await discover({ timeout: timeout * 1000, via });
  if (json) printJson(found);
  else if (found.length === 0)
    remark(
      'No device found. Check that this machine is on their network and that their mDNS is on, or give a host to "ssc info".',
    );
  else
    printTable([
      ['Name', 'Model', 'Serial', 'Firmware', 'Host'],
      ...found.map((each) =>
        [each.name, each.model, each.serial, each.version, formatEndpoint(each)].map((cell) => cell ?? '-'),
      ),
    ]);
}

async function wake(device: SscDevice, json: boolean, wait: number): Promise<void> {
  await device.wake();
  if (device.status !== 'online' && wait > 0) {
    if (!json) remark(`Sent the wake-up packet. Waiting up to ${wait} s for an answer.`);
    let timer: NodeJS.Timeout | undefined;
    await new Promise((resolve, reject) => {
      device.on('status', (status) => status === 'online' && resolve(status));
      timer = setTimeout(
        reject,
        wait * 1000,
        new SscError(
          'timeout',
          `${device.description} did not wake up. Check the MAC address, and that this machine is on its network.`,
        ),
      );
    }).finally(() => clearTimeout(timer));
  }
  if (json) printJson({ status: device.status });
  else print(device.status === 'online' ? `${device.description} is online.` : 'Sent the wake-up packet.');
}

async function runSimulators(
  models: string[],
  { json, host, port }: Flags & { host: string; port: string },
): Promise<void> {
  const devices: SimulatedDevice[] = [];
  const first = port === '0' ? 0 : (parsePort(port) ?? 0);
  try {
    for (const [i, model] of models.entries())
      devices.push(await simulate({ model: model.toUpperCase() as Model, host, port: first && first + i }));
    const responder = await advertise(devices);
    const stop = interrupted();
    if (json)
      printJson({
        devices: devices.map((each) => ({ model: each.model, host: each.host, port: each.port, serial: each.serial })),
        via: responder.via,
      });
    else {
      printTable([
        ['Model', 'Serial', 'Host'],
        ...devices.map((each) => [PRODUCTS[each.model].model, each.serial, formatEndpoint(each)]),
      ]);
      print(`Find them with "ssc discover --via ${responder.via}". Stop with Ctrl-C.`);
    }
    await stop;
    await responder.close();
  } finally {
    await Promise.all(devices.map((device) => device.close()));
  }
}

export function createProgram(version: string): Command {
  const program = new Command('ssc')
    .description('Talks to Sennheiser SpeechLine receivers and chargers.')
    .version(version)
    .showHelpAfterError('Add --help to see how it is used.');
  program.option('--json', 'print JSON, for scripts').configureHelp({ showGlobalOptions: true });
  const flags = <T = Flags>(command: Command): Flags & T => ({ json: false, ...command.optsWithGlobals<T & object>() });
  const onDevice = (name: string, description: string): Command =>
    program
      .command(name)
      .description(description)
      .argument('<host>', 'a name or an IP address, with :port if it is not 45')
      .option('--serial <serial>', 'refuse any other unit at that address')
      .option(...VIA);

  program
    .command('discover')
    .description('list the devices on the network')
    .option('--timeout <seconds>', 'how long to listen', seconds, 2)
    .option(...VIA)
    .action((_, command: Command) => list(flags(command)));
  onDevice('info', 'show a device with its microphones or bays').action((host: string, _, command: Command) =>
    withDevice(host, flags(command), (_device, unit, venue) => showInfo(venue, unit, flags(command).json)),
  );
  onDevice('get', 'read an address')
    .argument('<address>', ADDRESS)
    .action((host: string, address: string, _, command: Command) =>
      withDevice(host, flags(command), (device) =>
        showResult(device, address, device.get(address), flags(command).json),
      ),
    );
  onDevice('set', 'write an address and show the value in force')
    .argument('<address>', ADDRESS)
    .argument('<value>', 'such as on, 3, "-6 dB", "push to talk" or [null,true]')
    .option('--allow-disruptive', 'consent to a restart, a reset, network settings, pairing, a power-down or standby')
    // Lets "-6 dB" pass as the value. A misspelt flag is still refused, as an argument too many.
    .allowUnknownOption()
    .action((host: string, address: string, text: string, _, command: Command) =>
      withDevice(host, flags(command), async (device) => {
        const { json, allowDisruptive } = flags(command);
        if (text.startsWith('--')) command.error(`error: unknown option ${JSON.stringify(text)}`);
        await showResult(
          device,
          address,
          device.set(address, await readArgument(device, address, text), { allowDisruptive }),
          json,
        );
      }),
    );
  onDevice('watch', 'show values and their changes until Ctrl-C')
    .argument('<address...>', ADDRESS)
    .action((host: string, addresses: string[], _, command: Command) =>
      withDevice(host, flags(command), (device) => watch(device, addresses, flags(command).json)),
    );
  onDevice('dump', 'read everything and write a masked report of how the device differs from the catalogue')
    .option('--out <file>', 'where to write the report')
    .action((host: string, _, command: Command) =>
      withDevice(host, flags(command), (device) => dump(device, flags(command))),
    );
  onDevice('wake', 'wake a multi-channel receiver from standby')
    .option('--mac <mac>', 'its MAC address, which "ssc info" shows while it is awake')
    .option('--wait <seconds>', 'how long to wait for it', seconds, 120)
    .action((host: string, { wait }: { wait: number }, command: Command) =>
      withDevice(host, flags(command), (device) => wake(device, flags(command).json, wait)),
    );
  program
    .command('simulate')
    .description('run simulated devices until Ctrl-C')
    .argument('[model...]', `any of ${Object.keys(PRODUCTS).join(', ')}`, ['SLDW', 'SLDW4CH', 'CHG4N'])
    .option('--host <ip>', 'where to listen', '127.0.0.1')
    .option('--port <port>', 'the port of the first device; 0 for any free ones', '4501')
    .action((models: string[], _, command: Command) => runSimulators(models, flags(command)));
  return program;
}
