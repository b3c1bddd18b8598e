import { messageOf } from '../protocol/text';

/** Calls a user's listener. Its mistakes become process warnings, so they stop neither the host nor other listeners. */
export function shield<T>(listener: (argument: T) => unknown, argument: T): void {
  try {
    const result = listener(argument);
    if (result instanceof Promise) {
      result.catch(warn);
    }
  } catch (error) {
    warn(error);
  }
}

function warn(error: unknown): void {
  process.emitWarning(`A listener failed: ${messageOf(error)}`, 'SscWarning');
}
