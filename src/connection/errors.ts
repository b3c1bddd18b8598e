// The errors that every transport has in common.
import { revise, sscError, type SscError } from '../protocol/error';
import { messageOf, systemCodeOf } from '../protocol/text';

export const NO_ANSWER = sscError(
  'timeout',
  'no answer.',
  'Check that the device is on and reachable, and that host and port are right.',
);

export const ADDRESS_IGNORED = revise(NO_ANSWER, {
  reason: 'the device is online, but ignores this address.',
  remedy:
    'Check its spelling, and whether this firmware has it. If other addresses fail too, the network is losing messages.',
  deviceAnswers: true,
});

/** For when the time ran out before the addresses of one request had been tried apart. */
export function oneOfIgnoredError(addresses: readonly string[]): SscError {
  return revise(ADDRESS_IGNORED, {
    reason: `the device is online, but ignores at least one of these, which were sent together: ${addresses.join(', ')}.`,
    remedy: 'Try each of them alone. If none fails then, the network is losing messages.',
  });
}

/** `unanswered` are those of the addresses that tell what a device is. */
export function unidentifiedError(unanswered: readonly string[]): SscError {
  return revise(ADDRESS_IGNORED, {
    reason: `the device answers, but has yet to say what it is: nothing has come for ${unanswered.join(', ')}.`,
    remedy: 'Try again. If it stays so, its firmware ignores that, or the network is losing messages.',
  });
}

export const TOO_SLOW = revise(NO_ANSWER, {
  reason: 'the device is online, but this was not done in time.',
  remedy: 'Ask for less at once, or check the network for delay and loss.',
  deviceAnswers: true,
});

/** Nothing says that the device is away. */
export const HOST_TOO_BUSY = revise(NO_ANSWER, {
  reason: 'this process was too busy to ask and listen in time.',
  remedy: 'Try again. If it happens often, find what keeps this machine busy, or give it fewer devices.',
  deviceAnswers: true,
});

export const CLOSED = sscError('closed', 'the connection is closed.', 'Try again.');

export function otherUnitError(found: string | null | undefined, wanted: string | null | undefined): SscError {
  return sscError(
    'mismatch',
    `the unit at this address has serial ${found ?? 'unknown'}, not ${wanted}.`,
    'Check the address of the device.',
  );
}

/** Says why this machine could not open a socket or send on it. */
export function explainSocketError(error: unknown): SscError {
  const code = systemCodeOf(error);
  if (code === 'EMFILE' || code === 'ENFILE') {
    return sscError(
      'timeout',
      `This process has run out of file descriptors (${code}), and each device needs one.`,
      'Raise the limit with "ulimit -n", or with LimitNOFILE in its systemd unit.',
    );
  }
  return sscError(
    'timeout',
    `The network reports: ${messageOf(error)}.`,
    "Check this machine's network and its routes.",
  );
}
