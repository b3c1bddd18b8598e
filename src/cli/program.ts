import { Command, InvalidArgumentError } from 'commander';
import { PRODUCTS } from '../catalog/products';
import { CHECK_LIMITS } from '../venue/state';
import { listAddresses, readArgument, showResult, watch } from './address-commands';
import { type BoardFlags, serveBoard } from './board';
import { backUp, type DeviceFlags, loadBackup, restore, showInfo, wake, withDevice } from './device-commands';
import { dump } from './dump';
import { runSimulators } from './simulate';
import { act, check, compare, list, type VenueFlags } from './venue-commands';

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];
const VIA = ['--via <host:port>', 'ask this one DNS-SD responder instead of multicasting'] as const;
const SCAN = [
  '--scan <range>',
  'ask each address of a range such as 10.20.0.0/22; may be given several times',
  collect,
] as const;
const ADDRESS = 'an address or a pattern, such as /rx1/mute_state or "/rx*/mute_state"';

function upTo(most: number, unit: string): (text: string) => number {
  return (text) => {
    const number = Number(text.replace(',', '.'));
    if (text.trim() === '' || !(number >= 0 && number <= most)) {
      throw new InvalidArgumentError(`Give ${unit}, from 0 to ${most}.`);
    }
    return number;
  };
}

const [seconds, percent] = [upTo(600, 'seconds'), upTo(100, 'per cent')];

export function createProgram(version: string): Command {
  const program = new Command('ssc')
    .description('Talks to Sennheiser receivers, chargers and ceiling microphones.')
    .version(version)
    .showHelpAfterError('Add --help to see how it is used.');
  program.option('--json', 'print JSON, for scripts').configureHelp({ showGlobalOptions: true });
  const flags = <T = object>(command: Command): DeviceFlags & VenueFlags & T => ({
    json: false,
    ...command.optsWithGlobals<T & object>(),
  });
  const onDevice = (name: string, description: string): Command =>
    program
      .command(name)
      .description(description)
      .argument('<host>', 'a name or an IP address, with :port if it is not 45')
      .option('--serial <serial>', 'refuse any other unit at that address')
      .option(...VIA);

  const onVenue = (name: string, description: string, first?: [string, string]): Command => {
    const command = program.command(name).description(description);
    return (first ? command.argument(...first) : command)
      .argument('[host...]', 'names or IP addresses, with :port if it is not 45')
      .option('--inventory <file>', 'a CSV file of devices')
      .option('--discover', 'take the devices that announce themselves')
      .option(...SCAN)
      .option('--room <room>', 'only this room; it may contain *, and be given several times', collect)
      .option('--channel <channel>', 'only this channel or bay: 1, 1,2, 1-2 or the name of a microphone', collect)
      .option(...VIA);
  };

  program
    .command('discover')
    .description('list the devices on the network')
    .option('--timeout <seconds>', 'how long to listen', seconds, 2)
    .option(...SCAN)
    .option('--csv', 'print an inventory')
    .option(...VIA)
    .action((_, command: Command) => list(flags<{ timeout: number }>(command)));
  onVenue('status', 'show microphones and bays')
    .option('--csv', 'print a table for a spreadsheet')
    .action((hosts: string[], _, command: Command) => act('read', hosts, flags(command)));
  onVenue('check', 'say what is not ready; the exit status is 2 if anything is not')
    .option('--min-battery <percent>', 'complain below this level', percent, CHECK_LIMITS.minBattery)
    .option('--min-health <percent>', 'complain below this health', percent, CHECK_LIMITS.minHealth)
    .action((hosts: string[], _, command: Command) => check(hosts, flags(command)));
  onVenue('mute', 'mute microphones').action((hosts: string[], _, command: Command) =>
    act('mute', hosts, flags(command)),
  );
  onVenue('unmute', 'unmute microphones')
    .option('--all', 'confirm that every room of an inventory or a search is meant')
    .action((hosts: string[], _, command: Command) => act('unmute', hosts, flags(command)));
  onVenue('identify', 'make devices, channels or bays blink').action((hosts: string[], _, command: Command) =>
    act('identify', hosts, flags(command)),
  );
  onVenue('board', 'serve the board until Ctrl-C')
    .option('--port <port>', 'where to serve it; 0 for any free port', '8045')
    .option('--listen <ip>', 'on which address; 0.0.0.0 opens it to the network', '127.0.0.1')
    .option('--control', 'offer mute and identify')
    .action((hosts: string[], _, command: Command) => serveBoard(hosts, flags<BoardFlags>(command)));
  onDevice('info', 'show a device with its microphones or bays').action((host: string, _, command: Command) =>
    withDevice(host, flags(command), (device, venue) => showInfo(device, venue, flags(command).json)),
  );
  program
    .command('addresses')
    .description('search the addresses of all models')
    .argument('[word...]', 'such as battery, gain or Akku')
    .action((words: string[], _, command: Command) => listAddresses(words, flags(command).json));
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
        if (text.startsWith('--')) {
          command.error(`error: unknown option ${JSON.stringify(text)}`);
        }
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
  onDevice('backup', 'save the settings of a device')
    .option('--out <file>', 'where to write them; standard output if left out')
    .action((host: string, _, command: Command) =>
      withDevice(host, flags(command), (device) => backUp(device, flags(command))),
    );
  onVenue('compare', 'show how devices differ from a backup; the exit status is 2 if any does', ['<file>', 'a backup'])
    .option('--names', 'compare names, locations and frequencies too, as is done for a single host')
    .action((file: string, hosts: string[], _, command: Command) => compare(loadBackup(file), hosts, flags(command)));
  onDevice('restore', 'write the settings of a backup that differ')
    .argument('<file>', 'a backup')
    .option('--dry-run', 'only show what would be written')
    .option('--allow-disruptive', 'also write frequencies and encryption')
    .action((host: string, file: string, _, command: Command) =>
      withDevice(host, flags(command), (device) => restore(device, loadBackup(file), flags(command))),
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
    .action((models: string[], _, command: Command) =>
      runSimulators(models, flags<{ host: string; port: string }>(command)),
    );
  return program;
}
