import { Command, InvalidArgumentError, Option } from 'commander';
import { ALL_PRODUCTS } from '../catalog/products';
import { traceWholeProcess } from '../connection/trace';
import type { SscDevice } from '../device/device';
import { type Action, CHECK_LIMITS } from '../venue/state';
import { get, set, watch } from './address-commands';
import { listAddresses } from './addresses';
import { serveBoard } from './board';
import { showInfo, wake } from './device-commands';
import { listDevices } from './discover';
import { dump } from './dump';
import type { CommonFlags, DeviceFlags } from './flags';
import { withDevice } from './open';
import { compareWithBackup, loadBackup, restoreBackup, saveBackup } from './settings-commands';
import { runSimulators } from './simulate';
import { act, check } from './venue-commands';

const ADDRESS = 'an address or a pattern, such as /rx1/mute_state or "/rx*/mute_state"';
const seconds = numberUpTo(600, 'seconds');
const percent = numberUpTo(100, 'per cent');

/** The commands are added in the order in which the help lists them. */
export function createProgram(version: string): Command {
  const program = new Command('ssc')
    .description('Talks to Sennheiser receivers, chargers and ceiling microphones.')
    .version(version)
    .showHelpAfterError('Add --help to see how it is used.')
    .option('--json', 'print JSON, for scripts')
    .option('--trace', 'show each message to and from a device on standard error')
    .on('option:trace', traceWholeProcess)
    .addHelpText(
      'after',
      '\nA device with https:// takes its password from SSC_PASSWORD, or asks for it on a terminal.',
    )
    .configureHelp({ showGlobalOptions: true });
  addDiscover(program);
  addVenueCommands(program);
  addAddressCommands(program);
  addSettingsCommands(program);
  addTools(program);
  return program;
}

function addDiscover(program: Command): void {
  program
    .command('discover')
    .description('list the devices on the network')
    .option('--timeout <seconds>', 'how long to listen', seconds, 2)
    .addOption(scanOption())
    .option('--csv', 'print an inventory')
    .addOption(csvFileOption())
    .addOption(viaOption())
    .action((_, command: Command) => listDevices(flagsOf(command)));
}

function addVenueCommands(program: Command): void {
  const acting = (action: Action) => (hosts: string[], _: unknown, command: Command) =>
    act(action, hosts, flagsOf(command));
  onVenue(program.command('status').description('show microphones and bays'))
    .option('--csv', 'print a table for a spreadsheet')
    .addOption(csvFileOption())
    .action(acting('read'));
  onVenue(program.command('check').description('say what is not ready; the exit status is 2 if anything is not'))
    .option('--min-battery <percent>', 'complain below this level', percent, CHECK_LIMITS.minBattery)
    .option('--min-health <percent>', 'complain below this health', percent, CHECK_LIMITS.minHealth)
    .action((hosts: string[], _, command: Command) => check(hosts, flagsOf(command)));
  onVenue(program.command('mute').description('mute microphones')).action(acting('mute'));
  onVenue(program.command('unmute').description('unmute microphones')).addOption(allOption()).action(acting('unmute'));
  onVenue(program.command('toggle').description('unmute microphones if all are muted, and else mute them'))
    .addOption(allOption())
    .action(acting('toggle'));
  onVenue(program.command('identify').description('make devices, channels or bays blink')).action(acting('identify'));
  onVenue(program.command('board').description('serve the board until Ctrl-C'))
    .option('--port <port>', 'where to serve it; 0 for any free port', '8045')
    .option('--listen <ip>', 'on which address; 0.0.0.0 opens it to the network', '127.0.0.1')
    .option('--control', 'offer mute and identify')
    .option('--history <file>', 'keep the last 12 hours in this file, over a restart')
    .action((hosts: string[], _, command: Command) => serveBoard(hosts, flagsOf(command)));
}

function addAddressCommands(program: Command): void {
  onDevice(program.command('info').description('show a device with its microphones or bays')).action(
    (host: string, _, command: Command) => {
      const flags = flagsOf<DeviceFlags>(command);
      return withDevice(host, flags, (device, venue) => showInfo(device, venue, flags));
    },
  );
  program
    .command('addresses')
    .description('search the addresses of all models')
    .argument('[word...]', 'such as battery, gain or Akku')
    .action((words: string[], _, command: Command) => listAddresses(words, flagsOf(command)));
  onDevice(program.command('get').description('read an address'))
    .argument('<address>', ADDRESS)
    .action((host: string, address: string, _, command: Command) =>
      runOn(host, command, (device, flags) => get(device, address, flags)),
    );
  onDevice(program.command('set').description('write an address and show the value in force'))
    .argument('<address>', ADDRESS)
    .argument('<value>', 'such as on, 3, "-6 dB", "push to talk" or [null,true]')
    .option('--allow-disruptive', 'consent to a restart, a reset, network settings, pairing, a power-down or standby')
    // Lets "-6 dB" pass as the value. A misspelt flag is still refused, as an argument too many.
    .allowUnknownOption()
    .action((host: string, address: string, text: string, _, command: Command) => {
      if (text.startsWith('--')) {
        command.error(`error: unknown option ${JSON.stringify(text)}`);
      }
      return runOn(host, command, (device, flags) => set(device, address, text, flags));
    });
  onDevice(program.command('watch').description('show values and their changes until Ctrl-C'))
    .argument('<address...>', ADDRESS)
    .action((host: string, addresses: string[], _, command: Command) =>
      runOn(host, command, (device, flags) => watch(device, addresses, flags)),
    );
}

function addSettingsCommands(program: Command): void {
  onDevice(program.command('backup').description('save the settings of a device'))
    .option('--out <file>', 'where to write them; standard output if left out')
    .action((host: string, _, command: Command) => runOn(host, command, saveBackup));
  const compare = program
    .command('compare')
    .description('show how devices differ from a backup; the exit status is 2 if any does')
    .argument('<file>', 'a backup');
  onVenue(compare)
    .option('--names', 'compare names, locations and frequencies too, as is done for a single host')
    .action((file: string, hosts: string[], _, command: Command) =>
      compareWithBackup(loadBackup(file), hosts, flagsOf(command)),
    );
  onDevice(program.command('restore').description('write the settings of a backup that differ'))
    .argument('<file>', 'a backup')
    .option('--dry-run', 'only show what would be written')
    .option('--allow-disruptive', 'also write frequencies, encryption, the antenna booster and the storage mode')
    .action((host: string, file: string, _, command: Command) =>
      runOn(host, command, (device, flags) => restoreBackup(device, loadBackup(file), flags)),
    );
}

function addTools(program: Command): void {
  onDevice(
    program
      .command('dump')
      .description('read everything and write a masked report of how the device differs from the catalogue'),
  )
    .option('--out <file>', 'where to write the report')
    .action((host: string, _, command: Command) => runOn(host, command, dump));
  onDevice(program.command('wake').description('wake a multi-channel receiver from standby'))
    .option('--mac <mac>', 'its MAC address, which "ssc info" shows while it is awake')
    .option('--wait <seconds>', 'how long to wait for it', seconds, 120)
    .action((host: string, _, command: Command) => runOn(host, command, wake));
  program
    .command('simulate')
    .description('run simulated devices until Ctrl-C')
    .argument('[model...]', `any of ${Object.keys(ALL_PRODUCTS).join(', ')}`, ['SLDW', 'SLDW4CH', 'CHG4N'])
    .option('--host <ip>', 'where to listen', '127.0.0.1')
    .option('--port <port>', 'the port of the first device; 0 for any free ones', '4501')
    .action((models: string[], _, command: Command) => runSimulators(models, flagsOf(command)));
}

/** Adds what every command on one device takes. */
function onDevice(command: Command): Command {
  return command
    .argument('<host>', 'a name or an IP address, with https:// for SSCv2, and :port if it is not the usual one')
    .option('--serial <serial>', 'refuse any other unit at that address')
    .option('--fingerprint <sha256>', 'accept this certificate, and remember it')
    .addOption(viaOption());
}

/** Adds what every command on a venue takes. */
function onVenue(command: Command): Command {
  return command
    .argument('[host...]', 'names or IP addresses, with https:// for SSCv2, and :port if it is not the usual one')
    .option('--inventory <file>', 'a CSV file of devices', onlyOnce)
    .option('--discover', 'take the devices that announce themselves')
    .addOption(scanOption())
    .option('--room <room>', 'only this room; it may contain *, and be given several times', collect)
    .option('--channel <channel>', 'only this channel or bay: 1, 1,2, 1-2 or the name of a microphone', collect)
    .option('--except <channel>', 'all but this channel or bay, written in the same way', collect)
    .option('--exclude <serial>', 'leave out the device with this serial; may be given several times', collect)
    .addOption(viaOption());
}

function allOption(): Option {
  return new Option('--all', 'confirm that every room of an inventory or a search is meant');
}

function viaOption(): Option {
  return new Option('--via <host:port>', 'ask this one DNS-SD responder instead of multicasting');
}

/** Windows PowerShell garbles the accents in what it redirects with ">". */
function csvFileOption(): Option {
  return new Option('--out <file>', 'write the CSV to this new file').implies({ csv: true });
}

function scanOption(): Option {
  const description = 'ask each address of a range such as 10.20.0.0/22; may be given several times';
  return new Option('--scan <range>', description).argParser(collect);
}

function flagsOf<Flags extends CommonFlags>(command: Command): Flags {
  return { json: false, ...command.optsWithGlobals<object>() } as Flags;
}

function runOn<Flags extends DeviceFlags>(
  host: string,
  command: Command,
  run: (device: SscDevice, flags: Flags) => Promise<void>,
): Promise<void> {
  const flags = flagsOf<Flags>(command);
  return withDevice(host, flags, (device) => run(device, flags));
}

/** For a flag that may be given several times. */
function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** Otherwise the last one would count, and the others would be dropped without a word. */
function onlyOnce(value: string, earlier: string | undefined): string {
  if (earlier !== undefined) {
    throw new InvalidArgumentError('It can be given only once. Join the files.');
  }
  return value;
}

function numberUpTo(most: number, unit: string): (text: string) => number {
  return (text) => {
    const number = Number(text.replace(',', '.'));
    const isInRange = text.trim() !== '' && number >= 0 && number <= most;
    if (!isInRange) {
      throw new InvalidArgumentError(`Give ${unit}, from 0 to ${most}.`);
    }
    return number;
  };
}
