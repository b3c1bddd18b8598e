import { sscError, type SscError } from '../protocol/error';
import { messageOf } from '../protocol/text';

/** Says why this machine could not open a socket or send on it. */
export function explainSocketError(error: unknown): SscError {
  const { code } = error as NodeJS.ErrnoException;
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
