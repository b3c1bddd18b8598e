import { explainSocketError } from '../connection/errors';
import type { Endpoint } from '../protocol/endpoint';
import { sscError, type SscError } from '../protocol/error';
import { Querier } from './querier';
import { resolveWithSystem } from './system-resolver';

/** How long mDNS has for a `.local` name before the system is asked too. */
const HEAD_START_MS = 1000;

const CHECK_SPELLING = 'Check its spelling, or use the IP address.';

type Listener = (addresses: string[], problem?: SscError) => void;

/** Looks a name up again and again, until the returned function is called. `listener` is never called at once. */
export function resolveName(host: string, via: Endpoint | undefined, listener: Listener): () => void {
  if (host === 'localhost') {
    const immediate = setImmediate(listener, ['127.0.0.1', '::1']);
    return () => clearImmediate(immediate);
  }
  return isLocal(host) ? askMdns(host, via, listener) : askSystem(host, 0, listener);
}

function askSystem(host: string, delayMs: number, listener: Listener): () => void {
  return resolveWithSystem(host, delayMs, (addresses, error) => {
    listener(addresses, error ? explainLookupError(host, error) : undefined);
  });
}

/** The system is asked too, for as long as mDNS has no address. */
function askMdns(host: string, via: Endpoint | undefined, listener: Listener): () => void {
  const name = host.replace(/\.$/, '');
  let stopAskingSystem: (() => void) | undefined;

  function onCacheChanged(): void {
    const addresses = querier.addressesOf(name);
    if (addresses.length === 0) {
      stopAskingSystem ??= askSystem(host, HEAD_START_MS, listener);
      return;
    }
    stopAskingSystem?.();
    stopAskingSystem = undefined;
    listener(addresses);
  }

  const { querier, leave } = Querier.join(via, onCacheChanged);
  const stopAskingMdns = querier.ask({ name, type: 'A' });
  return () => {
    stopAskingSystem?.();
    stopAskingMdns();
    leave();
  };
}

function isLocal(host: string): boolean {
  return /\.local\.?$/.test(host);
}

function explainLookupError(host: string, error: NodeJS.ErrnoException): SscError {
  if (error.code === 'EMFILE') {
    return explainSocketError(error);
  }
  if (isLocal(host)) {
    return explainUnknownLocalName(host);
  }
  return sscError('timeout', `The name ${host} cannot be looked up (${error.code}).`, CHECK_SPELLING);
}

function explainUnknownLocalName(host: string): SscError {
  const cause = 'no device on this network answers to it, and .local names do not cross routers';
  return sscError('timeout', `The name ${host} cannot be looked up: ${cause}.`, CHECK_SPELLING);
}

/** What to say of a name for which no answer at all has come yet. */
export function explainUnresolved(host: string): SscError {
  if (isLocal(host)) {
    return explainUnknownLocalName(host);
  }
  return sscError(
    'timeout',
    `The name ${host} cannot be looked up: the name server does not answer.`,
    'Use the IP address.',
  );
}
