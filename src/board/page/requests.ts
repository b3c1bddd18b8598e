import { useEffect, useState } from 'preact/hooks';

export function urlOf(path: string, query: Record<string, string | number | undefined> = {}): string {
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

/** With a body, it is a POST. Rejects with the server's own words. */
export async function fetchJson<T>(url: string, body?: object): Promise<T> {
  const options = body && {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(body),
  };
  const response = await fetch(url, options);
  const answer = (await response.json()) as T & { error?: string };
  if (answer.error) {
    throw new Error(answer.error);
  }
  return answer;
}

/** `undefined` until the server has answered. */
export type Answer<T> = T | Error | undefined;

/** Asks again whenever `refreshKey` changes, and keeps the old answer until the new one is in. */
export function useAnswer<T>(url: string, refreshKey?: string): Answer<T> {
  const [answer, setAnswer] = useState<T | Error>();
  useEffect(() => {
    let isCurrent = true;
    function show(result: T | Error): void {
      if (isCurrent) {
        setAnswer(result);
      }
    }
    fetchJson<T>(url).then(show, show);
    return () => {
      isCurrent = false;
    };
  }, [url, refreshKey]);
  return answer;
}

export function hasSucceeded<T>(answer: Answer<T>): answer is T {
  return answer !== undefined && !(answer instanceof Error);
}
