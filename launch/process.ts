import { type ChildProcess, spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';

const START_MS = 90_000;
const STOP_MS = 8000;
const KEPT_OUTPUT = 1_000_000;
/** Windows reserves ranges of ports, and refuses them with the second. */
const UNAVAILABLE = ['EADDRINUSE', 'EACCES'];
// Ends the child when this process goes without a word, as after `kill -9`.
const FOLLOW_PARENT = 'data:text/javascript,process.on("disconnect",()=>process.kill(process.pid))';
// On Windows, any signal ends a process at once. So the child gets a message, and calls its own handlers if it has any.
const SIGNALS_BY_MESSAGE =
  'data:text/javascript,process.on("message",({signal})=>signal&&(process.emit(signal,signal)||process.kill(process.pid)))';

export interface LaunchOptions {
  /** The node binary; by default, this one. */
  node?: string;
  nodeFlags?: string[];
  env?: Record<string, string>;
  /** Hears the program's output as it comes. */
  echo?: (text: string) => void;
  /** Whether the system lets a process handle a signal from another; by default, all but Windows do. */
  hasSignals?: boolean;
}

/** A Node.js program that runs beside the demo, a test or a benchmark. */
export class Program {
  readonly child: ChildProcess;
  readonly exited: Promise<unknown>;
  output = '';
  private readonly hasSignals: boolean;

  constructor(parameters: string[], options: LaunchOptions = {}) {
    const { node = process.execPath, nodeFlags = [], env, echo, hasSignals = process.platform !== 'win32' } = options;
    const forSignals = hasSignals ? [] : ['--import', SIGNALS_BY_MESSAGE];
    this.hasSignals = hasSignals;
    this.child = spawn(node, ['--import', FOLLOW_PARENT, ...forSignals, ...nodeFlags, ...parameters], {
      env: { ...process.env, ...env },
      stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
    });
    this.exited = once(this.child, 'exit');
    for (const stream of [this.child.stdout, this.child.stderr]) {
      stream?.setEncoding('utf8').on('data', (text: string) => {
        this.output = (this.output + text).slice(-KEPT_OUTPUT);
        echo?.(text);
      });
    }
  }

  get running(): boolean {
    return this.child.exitCode === null && this.child.signalCode === null;
  }

  async printed(pattern: RegExp): Promise<void> {
    for (
      const deadline = Date.now() + START_MS;
      !pattern.test(this.output);
      await new Promise((resolve) => setTimeout(resolve, 20))
    ) {
      if (!this.running || Date.now() > deadline) {
        throw new Error(`It did not start. Its last output:\n${this.output.slice(-2000)}`);
      }
    }
  }

  /** `SIGINT` is what Ctrl-C sends. */
  signal(signal: 'SIGINT' | 'SIGTERM'): void {
    if (this.hasSignals) {
      this.child.kill(signal);
    } else {
      // It may have ended already.
      this.child.send({ signal }, () => {});
    }
  }

  /** Asks it to end, and kills it after `patience` milliseconds. */
  async stop(patience = STOP_MS): Promise<void> {
    this.signal('SIGTERM');
    const timer = setTimeout(() => this.child.kill('SIGKILL'), patience);
    await this.exited;
    clearTimeout(timer);
  }
}

/**
 * Gives `port` if nothing listens on it, and for 0 any free one. That lies below those that the system hands out, or an
 * outgoing connection could take it before a host has started.
 */
export async function freePort(port = 0, host = '127.0.0.1'): Promise<number> {
  if (port === 0) {
    return freePort(randomInt(10_000, 32_000), host).catch((error: NodeJS.ErrnoException) =>
      UNAVAILABLE.includes(error.code ?? '') ? freePort(0, host) : Promise.reject(error),
    );
  }
  const server = createServer().listen(port, host);
  await once(server, 'listening');
  const address = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return address.port;
}
