import { once } from 'node:events';

/** Settles when the user ends the command, or nobody reads its output any more. */
export function interrupted(): Promise<unknown> {
  return Promise.race([once(process, 'SIGINT'), once(process, 'SIGTERM'), once(process.stdout, 'error')]);
}
