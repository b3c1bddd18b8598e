import { messageOf } from '../protocol/text';

/**
 * Calls a listener from outside. Its mistakes become process warnings, so they stop neither the host nor other listeners.
 * Gives its result, or nothing if it has thrown.
 */
export function shield<T, R>(listener: (argument: T) => R, argument: T): R | undefined {
  try {
    const result = listener(argument);
    if (result instanceof Promise) {
      result.catch(warn);
    }
    return result;
  } catch (error) {
    warn(error);
    return undefined;
  }
}

function warn(error: unknown): void {
  process.emitWarning(`A listener failed: ${messageOf(error)}`, 'SscWarning');
}
