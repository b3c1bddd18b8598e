import { revise, type SscError, textOf, toSscError } from '../protocol/error';
import { remark } from './output';
import { remedyFor } from './password';

export const EXIT = { failed: 1, foundSomething: 2 };

/** The library names its own options and dialogs, where the command line has flags. */
export function inWordsOfFlags(error: SscError): SscError {
  const remedy =
    error.code === 'guarded'
      ? 'If that is meant, allow disruptive writes with --allow-disruptive.'
      : remedyFor(textOf(error).access);
  return remedy ? revise(error, { remedy }) : error;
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
  for (const error of errors) {
    const { code, device, serial, room } = error;
    const message = textOf(error).access ? inWordsOfFlags(error).message : error.message;
    process.exitCode = EXIT.failed;
    remark(json ? JSON.stringify({ error: { code, message, device, serial, room } }) : `ssc: ${message}`);
  }
}
