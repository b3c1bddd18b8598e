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

async function ask<T>(
  path: string,
  query: Record<string, unknown>,
  post = false,
): Promise<Partial<T> & { error?: Failure }> {
  try {
    // Relative and through jQuery, which keeps the login token and a custom admin root.
    return (await (post
      ? $.ajax({ url: path, method: 'POST', contentType: 'application/json', data: JSON.stringify(query) })
      : $.getJSON(path, query))) as T & object;
  } catch (failure) {
    const { status } = failure as JQuery.jqXHR;
    return { error: { code: status === 401 || status === 403 ? 'forbidden' : 'server', message: '' } } as Partial<T> & {
      error: Failure;
    };
  }
}

export type Found = Info & { host: string; port: number };

export interface Search {
  devices: Found[];
  silent: { name: string; host: string; port: number }[];
}

/** A device of a venue, as the runtime knows it. */
export interface Known {
  host: string;
  port: number;
  serial: string | null;
  device: string;
  room: string | null;
  model: string | null;
  product?: string | null;
  mac?: string;
  status: string;
  found: boolean;
  inventory: boolean;
  /** Of its microphones or bays. */
  names: (string | null)[];
}

type Answer<T> = ReturnType<typeof ask<T>>;

export const discover = (): Answer<Search> => ask('ssc/discover', {});
export const scan = (range: string): Answer<Search> => ask('ssc/scan', { scan: range }, true);
export const progress = (): Answer<{ done: number; total: number }> => ask('ssc/progress', {});
export const identify = (entry: object): Answer<object> => ask('ssc/identify', { ...entry }, true);
export const forget = (id: string, serial: string): Answer<object> => ask('ssc/forget', { id, serial }, true);
/** Of a deployed venue node; without `id`, of the device nodes. */
export const deployed = (id?: string): Answer<{ devices: Known[] }> => ask('ssc/devices', { id });
/** Asks devices that need not be deployed. */
export const probe = (devices: object[]): Answer<{ devices: (Known | null)[] }> => ask('ssc/probe', { devices }, true);

/** Asks the device with these settings what it is and, given an address, for its value. It need not be deployed. */
export function inspect(
  { id, host, port, serial }: EditorNode,
  address?: string,
): ReturnType<typeof ask<{ info: Info; mac?: string; at?: string; room?: string; value?: Value }>> {
  return ask('ssc/inspect', { id, host, port, serial, address });
}

export function failureText({ code }: Failure): string {
  return t(`failure.${typeof code === 'number' ? 'refused' : code}`);
}
