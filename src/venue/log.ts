export type LogLevel = 'debug' | 'info' | 'warn' | 'error';

export interface LogLine {
  level: LogLevel;
  text: string;
  /** The entry that it is about, if it is about one. */
  entryId?: string;
  /** It says that a device has gone or is back. */
  isAboutOutage?: boolean;
}

export type Log = (line: LogLine) => void;
