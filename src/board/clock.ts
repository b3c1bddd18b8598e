import { now } from '../connection/timing';

/** The time by which commands are dated. It is never set back, and a date from before a restart is an old one. */
export function serverTime(): number {
  return Math.round(performance.timeOrigin + now());
}
