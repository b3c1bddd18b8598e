import { useEffect, useState } from 'preact/hooks';
import { t } from './words';

const USUAL_PATIENCE_MS = 10_000;

export type Query = Record<string, string | number | undefined>;

export function urlOf(path: string, query: Query = {}): string {
  const parameters = new URLSearchParams();
  for (const [name, value] of Object.entries(query)) {
    if (value !== undefined) {
      parameters.append(name, String(value));
    }
  }
  // From the origin, which holds no user name and password even if the page's own URL does.
  const base = location.origin + location.pathname.replace(/\/$/, '');
  return `${base}/${path}?${parameters}`;
}

interface RequestOptions {
  /** With one, the request is a POST. */
  body?: object;
  /** After this long the request is called off, also if it still waits for a connection. */
  patienceMs?: number;
  /** What is said if no answer comes. */
  silenceText?: string;
}

/** Rejects with the server's own words. It does without `fetch`, which Safari 12 cannot call off. */
export function requestJson<T>(url: string, options: RequestOptions = {}): Promise<T> {
  const { body, patienceMs = USUAL_PATIENCE_MS, silenceText = t('noAnswer') } = options;
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open(body ? 'POST' : 'GET', url);
    request.responseType = 'json';
    request.timeout = patienceMs;
    request.onloadend = () => {
      const answer = request.response as (T & { error?: string }) | null;
      if (answer && !answer.error && request.status === 200) {
        resolve(answer);
      } else {
        const withoutWords = request.status === 0 ? silenceText : t('badAnswer', request.status);
        reject(new Error(answer?.error ?? withoutWords));
      }
    };
    if (body) {
      request.setRequestHeader('content-type', 'application/json');
    }
    request.send(body ? JSON.stringify(body) : null);
  });
}

/** `undefined` until the server has answered. */
export type Answer<T> = T | Error | undefined;

/**
 * Asks again whenever `refreshKey` changes, and keeps the old answer until the new one is in.
 * `ask` can tell whether its answer is still wanted.
 */
export function useAnswer<T>(ask: (isWanted: () => boolean) => Promise<T>, refreshKey: string): Answer<T> {
  const [answer, setAnswer] = useState<T | Error>();
  useEffect(() => {
    let isWanted = true;
    function show(result: T | Error): void {
      if (isWanted) {
        setAnswer(result);
      }
    }
    ask(() => isWanted).then(show, show);
    return () => {
      isWanted = false;
    };
  }, [refreshKey]);
  return answer;
}

export function hasSucceeded<T>(answer: Answer<T>): answer is T {
  return answer !== undefined && !(answer instanceof Error);
}
