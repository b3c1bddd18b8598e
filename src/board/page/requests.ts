import { useEffect, useState } from 'preact/hooks';

export function urlOf(path: string, query: Record<string, string | number | undefined> = {}): string {
  const given = Object.entries(query).flatMap(([name, value]) => (value === undefined ? [] : [[name, String(value)]]));
  // From the origin, which holds no user name and password even if the page's own URL does.
  return `${location.origin}${location.pathname.replace(/\/$/, '')}/${path}?${new URLSearchParams(given)}`;
}

/** Rejects with the server's own words. */
export async function ask<T>(url: string, body?: object): Promise<T> {
  const options = body && {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(body),
  };
  const answer = (await (await fetch(url, options)).json()) as T & { error?: string };
  if (answer.error) {
    throw new Error(answer.error);
  }
  return answer;
}

/** Asks again whenever `stamp` changes. */
export function useAnswer<T>(url: string, stamp?: unknown): T | Error | undefined {
  const [answer, setAnswer] = useState<T | Error>();
  useEffect(() => {
    let wanted = true;
    const show = (result: T | Error): void => void (wanted && setAnswer(result));
    ask<T>(url).then(show, show);
    return () => void (wanted = false);
  }, [url, stamp]);
  return answer;
}
