import { endpointOf } from '../../protocol/endpoint';
import type { Member } from './member';
import type { RememberedDevice } from './remembered-device';

/** What is worth keeping of a member's device. An answer that has failed does not replace one that is remembered. */
export function toRemembered(member: Member): RememberedDevice | undefined {
  const { identity, origin, entry, remembered, device } = member;
  if (!identity || (member.isHalfIdentified && remembered)) {
    return remembered;
  }
  const { serial, product, model, name, channels, bays } = identity.info;
  const endpoint = origin === 'listed' ? entry : (device?.answersAt ?? remembered ?? entry);
  return {
    found: origin === 'found',
    ...endpointOf(endpoint),
    serial,
    product,
    model,
    name,
    location: member.location ?? null,
    mac: identity.macs[0] ?? remembered?.mac ?? null,
    family: identity.catalog.family.name,
    channels,
    bays,
    names: Array.from(member.names, (each) => each ?? null),
    fingerprint: identity.fingerprint,
  };
}
