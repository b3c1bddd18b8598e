// What is sent to a device of SSCv2 and what comes back, without the sockets.
import { deviceError } from '../../protocol/codes';
import { sscError, type SscError } from '../../protocol/error';
import { parseJson } from '../../protocol/json';
import type { Value } from '../../protocol/value';
import { createParser } from './event-parser';

/** Of a body, and of one event of a stream. The largest that a device is known to send is its OpenAPI text. */
export const MAX_MESSAGE_BYTES = 1_000_000;

export const IDENTITY = '/api/device/identity';
export const SITE = '/api/device/site';
export const FIRMWARE = '/api/firmware/update/state';

export const TOO_LARGE = sscError(
  413,
  `The device has sent more than ${MAX_MESSAGE_BYTES / 1e6} MB at once, which is refused.`,
  'Check that the host is that of a Sennheiser device.',
);

const MALFORMED = sscError(500, 'The answer of the device is not JSON.', 'Try again, and report it with a trace.');

export interface Request {
  method: 'GET' | 'PUT' | 'DELETE';
  path: string;
  body?: Value;
}

export interface Response {
  status: number;
  text: string;
}

/** What a resource holds. */
export type BodyResult = { body: Value; error?: undefined } | { error: SscError };

export function isSuccess({ status }: Response): boolean {
  return status >= 200 && status < 300;
}

/** Nothing if the text is not JSON. A body may be a bare list, which the parser of messages does not take by itself. */
export function parseBody(text: string): Value | undefined {
  const { tree, broken } = parseJson(`{"body":${text}}`);
  return broken ? undefined : tree.body;
}

export function bodyOf(response: Response): BodyResult {
  if (!isSuccess(response)) {
    return { error: deviceError(response.status, undefined) };
  }
  const body = parseBody(response.text);
  return body === undefined ? { error: MALFORMED } : { body };
}

interface EventListener {
  onEvent(name: string, data: string): void;
  onTooLarge(): void;
}

/** Gives the function that takes the text of a stream, in pieces of any size. */
export function readEvents(listener: EventListener): (text: string) => void {
  let isTooLarge = false;
  let endedInReturn = false;
  const parser = createParser({
    maxBufferSize: MAX_MESSAGE_BYTES,
    onEvent: ({ event = 'message', data }) => {
      isTooLarge ||= data.length > MAX_MESSAGE_BYTES;
      if (!isTooLarge) {
        listener.onEvent(event, data);
      }
    },
    onError: ({ type }) => {
      isTooLarge ||= type === 'max-buffer-size-exceeded';
    },
  });
  return (text) => {
    if (isTooLarge) {
      return;
    }
    // The parser would hold an event that ends in a carriage return back, until it sees whether a line feed follows.
    const rest = endedInReturn && text.startsWith('\n') ? text.slice(1) : text;
    endedInReturn = text.endsWith('\r');
    parser.feed(rest.replace(/\r\n?/g, '\n'));
    if (isTooLarge) {
      listener.onTooLarge();
    }
  };
}
