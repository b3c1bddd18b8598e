// What a unit of SSCv2 is.
import { Catalog } from '../../catalog/catalog';
import { type Build, SECURE_PRODUCTS, secureProductOf, UNKNOWN_FAMILY } from '../../catalog/products';
import { GLOBAL_MUTE } from '../../catalog/secure/ceiling-medium';
import { SECURE_EW_DX } from '../../catalog/secure/ew-dx';
import { asText, isTree, type Tree, type Value } from '../../protocol/value';
import type { Identity } from '../identity';
import type { DeviceInfo } from '../info';
import { placeOf, valueAt } from './fields';
import type { Unit } from './line';
import { FIRMWARE } from './messages';

const UNKNOWN: Build = { family: UNKNOWN_FAMILY, channels: 0, bays: 0 };
/** The Bar and Spectera. Whatever they answer, one mute does not silence them. */
const NOT_A_CEILING = /bar|^TCB|spec|base/i;

/** Gives the body of a resource; `null` if the device has none there. Rejects if it cannot tell now. */
type ResourceReader = (resource: string) => Promise<Value>;

function buildOf({ product }: Unit): Build {
  const channels = Number(/^EWDX([1-9])CH/.exec(product)?.[1]);
  return secureProductOf(product) ?? (channels ? { family: SECURE_EW_DX, channels, bays: 0 } : UNKNOWN);
}

/** As far as that can be told without a password. */
export function placeProduct(unit: Unit): { info: DeviceInfo; isKnownFamily: boolean } {
  const { product, serial } = unit;
  const { family, channels, bays } = buildOf(unit);
  const model = secureProductOf(product)?.model ?? product;
  return {
    info: { product, model, serial, name: null, version: null, channels, bays },
    isKnownFamily: family !== UNKNOWN_FAMILY,
  };
}

/** `site` is the body that the unit has given for the password. */
export async function identify(unit: Unit, site: Value, read: ResourceReader): Promise<Identity> {
  const { info, isKnownFamily } = placeProduct(unit);
  const { deviceName, location } = fieldsOf(site);
  const { deviceVersion } = fieldsOf(await read(FIRMWARE));
  const identity: Identity = {
    info: { ...info, name: asText(deviceName), version: asText(deviceVersion) },
    catalog: Catalog.of(buildOf(unit)),
    isKnownModel: secureProductOf(unit.product) !== undefined,
    macs: [],
    standby: false,
    location: asText(location),
    fingerprint: unit.fingerprint,
  };
  const mayBeCeiling = !isKnownFamily && !NOT_A_CEILING.test(unit.product);
  if (mayBeCeiling && (await hasCeilingMute(read))) {
    identity.catalog = Catalog.of(SECURE_PRODUCTS.TCCM);
    identity.info.channels = identity.catalog.channels;
    identity.info.model = `${unit.product} (taken for a Ceiling Medium, unconfirmed)`;
  }
  return identity;
}

async function hasCeilingMute(read: ResourceReader): Promise<boolean> {
  const { resource, keys } = placeOf(GLOBAL_MUTE);
  return typeof valueAt(await read(resource), keys) === 'boolean';
}

function fieldsOf(body: Value): Tree {
  return isTree(body) ? body : {};
}
