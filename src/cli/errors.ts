import { revise, type SscError, toSscError } from '../protocol/error';
import { remark } from './output';

export const EXIT = { failed: 1, foundSomething: 2 };

/** The library names its own option for consent, and the command line has a flag for that. */
function inWordsOfFlags(error: SscError): SscError {
  return error.code === 'guarded'
    ? revise(error, { remedy: 'If that is meant, allow disruptive writes with --allow-disruptive.' })
    : error;
}

/** Reports what has ended a command. */
export function reportFailure(cause: unknown, { json }: { json: boolean }): void {
  process.exitCode = EXIT.failed;
  const error = toSscError(cause);
  const parts = error.failures ? Object.values(error.failures) : [error];
  const messages = parts.map((part) => inWordsOfFlags(part).message);
  if (json) {
    remark(JSON.stringify({ error: { code: error.code, message: messages.join(' ') } }));
  } else {
    for (const message of messages) {
      remark(`ssc: ${message}`);
    }
  }
}

/** Reports the devices for which a command has failed. */
export function reportErrors(errors: readonly SscError[], { json }: { json: boolean }): void {
  for (const { code, message, device, serial, room } of errors) {
    process.exitCode = EXIT.failed;
    remark(json ? JSON.stringify({ error: { code, message, device, serial, room } }) : `ssc: ${message}`);
  }
}
