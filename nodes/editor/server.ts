// What the dialogs ask of the runtime. Paths are relative and go through jQuery, which keeps the login token and a
// custom admin root.
import { ACCESS_WORDS, type AccessProblem, type Endpoint, type Value } from '../../src/browser';
import { t } from './words';

export interface DeviceInfo {
  product: string | null;
  model: string | null;
  serial: string | null;
  name: string | null;
  version: string | null;
}

export interface Failure {
  /** A number is the error code of a device. */
  code: string | number;
  /** Of a timeout: the device has answered other things meanwhile. */
  deviceAnswers?: boolean;
  access?: AccessProblem;
  message: string;
}

/** No request rejects. One that has failed has `error`, and may lack everything else. */
export type Answer<T> = Partial<T> & { error?: Failure };

export type FoundDevice = DeviceInfo & Endpoint & { mac?: string; needsPassword?: true };

/** A device that announces itself and does not answer. */
export interface SilentDevice {
  name: string;
  host: string;
  port: number;
}

export interface SearchResult {
  devices: FoundDevice[];
  silent: SilentDevice[];
}

/** A device of a venue, as the runtime knows it. */
export interface KnownDevice {
  host: string;
  port: number;
  serial: string | null;
  device: string;
  room: string | null;
  model: string | null;
  product?: string | null;
  mac?: string;
  channels?: string;
  fingerprint?: string;
  status: string;
  access?: AccessProblem;
  /** Where it answers, if it has been followed by its serial. */
  movedTo?: Endpoint;
  /** The unit that answers in its place. Only a probe tells. */
  otherUnit?: FoundDevice;
  found: boolean;
  inventory: boolean;
  /** Of its microphones or bays. */
  names: (string | null)[];
}

export interface Inspection {
  info: DeviceInfo;
  mac?: string;
  /** The IP address and port at which it has answered. */
  at?: string;
  /** The same, if it has been followed there by its serial. */
  movedTo?: Endpoint;
  room?: string;
  value?: Value;
  /** With an error: what the device has said of itself without a password. */
  lockedUnit?: DeviceInfo;
}

async function answerOf<T>(send: () => JQuery.jqXHR): Promise<Answer<T>> {
  try {
    return (await send()) as Answer<T>;
  } catch (failure) {
    const { status } = failure as JQuery.jqXHR;
    const isForbidden = status === 401 || status === 403;
    const error: Failure = { code: isForbidden ? 'forbidden' : 'server', message: '' };
    return { error } as Answer<T>;
  }
}

function get<T>(path: string, query: object = {}): Promise<Answer<T>> {
  return answerOf(() => $.getJSON(path, query));
}

function post<T>(path: string, body: object): Promise<Answer<T>> {
  return answerOf(() =>
    $.ajax({ url: path, method: 'POST', contentType: 'application/json', data: JSON.stringify(body) }),
  );
}

export function discover(): Promise<Answer<SearchResult>> {
  return get('ssc/discover');
}

export function scan(range: string): Promise<Answer<SearchResult>> {
  return post('ssc/scan', { scan: range });
}

export function scanProgress(): Promise<Answer<{ done: number; total: number }>> {
  return get('ssc/progress');
}

export function identify(entry: object): Promise<Answer<object>> {
  return post('ssc/identify', entry);
}

/** Makes a deployed venue forget a device that it has found. */
export function forget(venueId: string, serial: string): Promise<Answer<object>> {
  return post('ssc/forget', { id: venueId, serial });
}

/** Of a deployed venue node; without `venueId`, of the device nodes. */
export function deployedDevices(venueId?: string): Promise<Answer<{ devices: KnownDevice[] }>> {
  return get('ssc/devices', { id: venueId });
}

/** Asks devices that need not be deployed. The answers are in the order of the entries. */
export function probe(entries: object[]): Promise<Answer<{ devices: (KnownDevice | null)[] }>> {
  return post('ssc/probe', { devices: entries });
}

export interface InspectOptions {
  /** Its value is asked for too. */
  address?: string;
  /** Blank for none. If it is left out, the runtime uses the stored one, where that may go. */
  password?: string;
  /** A person has pressed Test, so a password that was refused is sent once more. */
  test?: boolean;
}

/** Asks the device with these settings what it is. It need not be deployed. */
export function inspect(
  { id, host, port, serial, fingerprint }: EditorNode,
  options: InspectOptions,
): Promise<Answer<Inspection>> {
  return post('ssc/inspect', { id, host, port, serial, fingerprint, ...options });
}

export function failureText({ code, deviceAnswers, access }: Failure): string {
  if (access) {
    return t(`access.${ACCESS_WORDS[access.kind]}`);
  }
  if (deviceAnswers) {
    return t('failure.unanswered');
  }
  return typeof code === 'number' ? t('failure.refused') : t(`failure.${code}`);
}
