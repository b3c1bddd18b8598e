import type { Value } from '../../src/browser';
import { t } from './words';

export interface Info {
  product: string | null;
  model: string | null;
  serial: string | null;
  name: string | null;
  version: string | null;
}

export interface Failure {
  code: string | number;
  message: string;
}

async function ask<T>(path: string, query: Record<string, unknown>): Promise<Partial<T> & { error?: Failure }> {
  try {
    // Relative and through jQuery, which keeps the login token and a custom admin root.
    return (await $.getJSON(path, query)) as T & object;
  } catch (failure) {
    const { status } = failure as JQuery.jqXHR;
    return { error: { code: status === 401 || status === 403 ? 'forbidden' : 'server', message: '' } } as Partial<T> & {
      error: Failure;
    };
  }
}

export function discover(): ReturnType<typeof ask<{ devices: (Info & { host: string; port: number })[] }>> {
  return ask('ssc/discover', {});
}

/** Asks the device with these settings what it is and, given an address, for its value. It need not be deployed. */
export function inspect(
  { id, host, port, serial }: EditorNode,
  address?: string,
): ReturnType<typeof ask<{ info: Info; mac?: string; value?: Value }>> {
  return ask('ssc/inspect', { id, host, port, serial, address });
}

export function failureText({ code }: Failure): string {
  return t(`failure.${typeof code === 'number' ? 'refused' : code}`);
}
