import type { Catalog } from '../catalog/catalog';
import { LOCATION, MACS, NAME, PRODUCT, SERIAL, VERSION } from '../catalog/common';
import { meansNoSuchAddress } from '../protocol/codes';
import type { SscError } from '../protocol/error';
import { asText, type Value } from '../protocol/value';
import type { DeviceInfo } from './info';

/** What is known of the unit that answers at an address. */
export interface Identity {
  info: DeviceInfo;
  catalog: Catalog;
  /** Whether the product code is in the catalogue. If not, `catalog` is that of its family, which may be none. */
  isKnownModel: boolean;
  macs: string[];
  /** It was in standby when it was identified. */
  standby: boolean;
  /** `undefined` until somebody has read it; `null` if it has none. */
  location?: string | null;
  /** The addresses that would have told more, and were refused or not answered. */
  failedAnswers?: readonly string[];
  /** It is of no known family, and its own address tree has no sign of a microphone. */
  showsNoMicrophone?: boolean;
  /** That of its certificate, if it speaks SSCv2. */
  fingerprint?: string;
}

export function isSameUnit(a: Identity, b: Identity): boolean {
  return a.info.serial === b.info.serial && a.catalog === b.catalog;
}

/** The addresses of the product code and the serial, if it has not given them. */
export function missingEssentials({ failedAnswers = [] }: Identity): string[] {
  return [PRODUCT, SERIAL].filter((address) => failedAnswers.includes(address));
}

export function macsIn(value: Value): string[] {
  return [value].flat().filter((mac) => typeof mac === 'string');
}

/** Keeps an identity current with a value that the unit has given. Gives whether its users should hear of a change. */
export function updateIdentity(identity: Identity, address: string, value: Value): boolean {
  if (address === MACS) {
    identity.macs = macsIn(value);
  }
  if (address === VERSION) {
    identity.info.version = asText(value);
  }
  if (address === NAME && asText(value) !== identity.info.name) {
    identity.info.name = asText(value);
    return true;
  }
  if (address === LOCATION && asText(value) !== identity.location) {
    identity.location = asText(value);
    return true;
  }
  return false;
}

/** Whether a refusal shows that the unit has no location, which was not known before. */
export function showsNoLocation(identity: Identity, address: string, error: SscError): boolean {
  const mayBeBooting = missingEssentials(identity).includes(PRODUCT);
  return address === LOCATION && identity.location === undefined && meansNoSuchAddress(error.code) && !mayBeBooting;
}
