import { isRefusal, sscError, type SscError } from './error';
import { shorten } from './text';

export const SUBSCRIPTION_ENDED = 310;

type Advice = readonly [meaning: string, remedy: string];

const SPLIT_IT: Advice = ['The request or its answer is too large for the device.', 'Ask for less at a time.'];
const NOT_ALLOWED: Advice = ['The device does not allow this.', 'Check its access settings.'];
const NO_ADDRESS: Advice = ['The device has no such address.', 'Check the spelling, the model and its firmware.'];
const NOT_NOW: Advice = ['The device cannot do this now.', 'Try again when it has finished pairing or updating.'];
const REFUSED: Advice = ['The device refused the request.', 'Check the address and the value.'];

const ADVICE: Record<number, Advice> = {
  400: ['The device did not understand the request.', 'Check the address and the value.'],
  401: NOT_ALLOWED,
  403: NOT_ALLOWED,
  404: NO_ADDRESS,
  405: ['The address is read-only.', 'Write to another one.'],
  406: [
    'The device did not accept it.',
    'Check that the address is writable and that the value has the right type and range.',
  ],
  408: ['The device ran out of time.', 'Try again.'],
  409: NOT_NOW,
  410: ['The address is gone.', 'Check the model, its firmware and the transmitter.'],
  413: SPLIT_IT,
  414: SPLIT_IT,
  416: ['The position is outside the array.', 'Check its length.'],
  422: ['The device cannot use the value.', 'Check its type and range.'],
  423: NOT_NOW,
  424: ['Something that this needs is missing.', 'Check that the transmitter is on and linked.'],
  450: SPLIT_IT,
  454: NO_ADDRESS,
  500: ['The device has an internal fault.', 'Restart it if this persists.'],
  501: ['The firmware does not implement this.', 'Check for an update.'],
  503: NOT_NOW,
};

let lastDeviceError: SscError | undefined;

/** Decides by the code alone: the wording of `desc` depends on product and language. */
export function deviceError(code: number, desc: string | undefined): SscError {
  const [meaning, remedy] = ADVICE[code] ?? REFUSED;
  const inItsWords = desc ? ` (${shorten(desc, 120)})` : '';
  const reason = `error ${code}${inItsWords}. ${meaning}`;
  // A receiver refuses every value of a transmitter that is off, and making an error takes longer than asking.
  if (lastDeviceError?.reason !== reason) {
    lastDeviceError = sscError(code, reason, remedy);
  }
  return lastDeviceError;
}

/** Codes that blame the message as a whole: a smaller one may pass. */
export function asksToSplit(code: number): boolean {
  return code === 400 || code === 413 || code === 414 || code === 450;
}

export function meansNoSuchAddress(code: unknown): boolean {
  return typeof code === 'number' && ADVICE[code] === NO_ADDRESS;
}

export function meansBadValue(code: unknown): boolean {
  return code === 406 || code === 422;
}

/** The device as a whole is out of service, and may be about to go. */
export function meansUnavailable(code: unknown): boolean {
  return code === 503;
}

/** The device cannot answer just now, as while it boots. That says nothing about the address. */
export function meansBusy(code: unknown): boolean {
  return code === 408 || code === 409 || code === 423 || code === 429 || meansUnavailable(code);
}

/** A failure that says nothing of the address, so that asking again may help. */
export function mayPass(code: unknown): boolean {
  return code === 'timeout' || code === 'busy' || code === 500 || meansBusy(code);
}

/** The device has refused, and would do so again. */
export function isLastingRefusal(error: SscError): boolean {
  return isRefusal(error) && !mayPass(error.code);
}
