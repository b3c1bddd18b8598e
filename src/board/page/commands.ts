import { useEffect, useState } from 'preact/hooks';
import { requestJson, urlOf } from './requests';
import { serverTimeNow } from './server-clock';
import { t } from './words';

const SHOW_FAILURE_MS = 10_000;
/** The server waits 5 s for a device. */
const PATIENCE_MS = 6000;

export type Action = 'mute' | 'unmute' | 'identify';

/** It is for one tile, or for a whole room. */
type Command = { action: Action; key: string } | { action: Action; room: string };

interface Commands {
  send: (command: Command) => void;
  /** Why the last command failed. It is blank again after a while. */
  failure: string;
}

export function useCommands(): Commands {
  const [failure, setFailure] = useState('');
  useEffect(() => {
    const timer = setTimeout(() => setFailure(''), SHOW_FAILURE_MS);
    return () => clearTimeout(timer);
  }, [failure]);

  function send(command: Command): void {
    setFailure('');
    const body = { ...command, time: serverTimeNow() };
    const answer = requestJson(urlOf('command'), { body, patienceMs: PATIENCE_MS, silenceText: t('unconfirmed') });
    answer.catch((error: Error) => setFailure(error.message));
  }
  return { send, failure };
}
