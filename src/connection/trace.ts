// The trace: one line for each message to or from a device.
import { debuglog } from 'node:util';
import { printable } from '../protocol/text';
import { hidePasswords } from './hide-passwords';

/** Takes the lines of a trace. */
export type Tracer = (line: string) => void;

export interface TracedMessage {
  direction: 'sent' | 'received';
  /** The device, or whoever else is at the other end. */
  peer: string;
  /** A transport hands over what was said, and never the headers or keys that it was said with. */
  text: string;
}

const ARROWS = { sent: '>', received: '<' };
const NO_TRACERS: readonly Tracer[] = [];

export function traceToStandardError(line: string): void {
  // A reader that has had enough, such as `head`, must not end the process.
  if (!process.stderr.listeners('error').includes(ignore)) {
    process.stderr.on('error', ignore);
  }
  console.error('%s', line);
}

function ignore(): void {}

let processTracers = debuglog('ssc').enabled ? [traceToStandardError] : NO_TRACERS;

/** As `NODE_DEBUG=ssc` does. It holds for the connections that are opened from now on. */
export function traceWholeProcess(): void {
  processTracers = [traceToStandardError];
}

export function isWholeProcessTraced(): boolean {
  return processTracers.length > 0;
}

/** Who gets the lines that these ask for: each of them once, and standard error if the whole process is traced. */
export function tracersFor(asking: readonly (Tracer | undefined)[] = []): readonly Tracer[] {
  const own = asking.filter((tracer) => tracer !== undefined);
  return own.length === 0 ? processTracers : [...new Set([...processTracers, ...own])];
}

export function trace(tracers: readonly Tracer[], { direction, peer, text }: TracedMessage): void {
  if (tracers.length === 0) {
    return;
  }
  const line = printable(`${new Date().toISOString()} ${peer} ${ARROWS[direction]} ${hidePasswords(text)}`);
  for (const tracer of tracers) {
    tracer(line);
  }
}
