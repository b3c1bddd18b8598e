import { type Tracer, traceToStandardError } from '../connection/trace';
import { shield } from '../device/shield';
import { printable } from '../protocol/text';

export type LogLevel = 'debug' | 'info' | 'warn' | 'error';

export interface LogLine {
  level: LogLevel;
  text: string;
  /** The entry that it is about, if it is about one. */
  entryId?: string;
  /** It says that a device has gone or is back. */
  isAboutOutage?: boolean;
  /** It is no warning, and yet a host that shows only those should show it. */
  isWorthShowing?: boolean;
}

export type Log = (line: LogLine) => void;

/** The venue's log; nothing if nobody listens. A listener that throws stops nothing. */
export function logTo(listener: Log | undefined): Log | undefined {
  return listener && ((line) => shield(listener, { ...line, text: printable(line.text) }));
}

/** Writes a trace to a log, or without one to standard error. */
export function tracerTo(log: Log | undefined, entryId?: string): Tracer {
  return log ? (text) => log({ level: 'info', text, entryId }) : traceToStandardError;
}

/** A file that does not work must not go unnoticed for want of a log. */
export function warnOfFile(log: Log | undefined, text: string): void {
  if (log) {
    log({ level: 'warn', text });
  } else {
    process.emitWarning(text, 'SscWarning');
  }
}
