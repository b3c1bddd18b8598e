// Where the command line gets a password, and keeps the certificates that it has met.
import { homedir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import { SWITCH_ON } from '../connection/access';
import { isSecureHost } from '../protocol/endpoint';
import { type AccessProblem, invalid } from '../protocol/error';
import { isBlank } from '../protocol/text';
import { type HostHooks, InventoryFile } from '../venue';

const WHICH = 'the password for third-party access, which is set in Control Cockpit and is not the device password';
const STOP_SCRIPTS =
  'Many refused passwords may lock the device, and each run may send one, so stop any script that repeats this.';

/** As with ssh, it goes by the host as it is typed. */
export function certificateFile(): HostHooks['certificates'] {
  const folder = process.env.XDG_CONFIG_HOME || join(homedir(), '.config');
  return { path: join(folder, 'ssc', 'certificates.jsonl'), followsUnits: false };
}

export async function passwordFor(hosts: readonly string[], inventory?: string): Promise<string | undefined> {
  const given = process.env.SSC_PASSWORD;
  if (!isBlank(given)) {
    return given;
  }
  const mayAsk = process.stdin.isTTY && process.stderr.isTTY;
  return mayAsk && [...hosts, ...hostsIn(inventory)].some(isSecureHost) ? ask() : undefined;
}

/** The parser would repeat such a flag in its error, and the password with it. */
export function assertNoPasswordIn(words: readonly string[]): void {
  if (words.some((word) => /^--pass(word)?(=|$)/.test(word))) {
    throw invalid('There is no flag for a password, since others can read a command line.', 'Set SSC_PASSWORD.');
  }
}

/** What the library says of a password or a certificate, in the terms of the command line. Nothing if it is the same. */
export function remedyFor(access: AccessProblem | undefined): string | undefined {
  switch (access?.kind) {
    case 'needs-password':
      return `Set SSC_PASSWORD to ${WHICH}. On a terminal, you are asked. It goes only to a host that you name or list.`;
    case 'refused':
      return `Give ${WHICH}, and check that this access is on. ${STOP_SCRIPTS}`;
    case 'access-off':
      return `${SWITCH_ON} ${STOP_SCRIPTS}`;
    case 'certificate':
      return `If the unit was reset, updated or replaced, accept the new one with "ssc info <host> --fingerprint ${access.found}", and correct any fingerprint in an inventory.`;
    default:
      return undefined;
  }
}

/** The venue says what is wrong with a file that cannot be read. */
function hostsIn(inventory: string | undefined): string[] {
  try {
    return inventory === undefined ? [] : new InventoryFile(inventory).load().entries.map(({ host }) => host);
  } catch {
    return [];
  }
}

function ask(): Promise<string> {
  const nowhere = new Writable({ write: (_chunk, _encoding, done) => done() });
  const terminal = createInterface({ input: process.stdin, output: nowhere, terminal: true });
  process.stderr.write('Password for third-party access: ');
  return new Promise((resolve, reject) => {
    terminal.once('line', (line) => {
      resolve(line);
      terminal.close();
    });
    // Ctrl-C and Ctrl-D end up here too.
    terminal.once('close', () => {
      process.stderr.write('\n');
      reject(invalid('No password was given.', 'Type it, or set SSC_PASSWORD.'));
    });
  });
}
