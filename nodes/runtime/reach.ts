import { ACCESS_WORDS, type Availability, type Status } from '../../src';
import type { NodeDevices } from './venues';

/** How a node's devices are, for its status. */
export interface Reach {
  status: Status;
  /** Shown in place of the status, such as `3/4 online`. */
  text?: string;
  /** Goes before any other text. */
  room?: string;
}

export function reachOf({ venue, scope, entryId }: NodeDevices, room: string | undefined): Reach {
  const single = entryId === undefined ? undefined : venue.entriesIn(scope)[0];
  if (single) {
    const isOtherUnit = single.status === 'offline' && single.otherSerial !== undefined;
    const accessText = single.access && `status.${ACCESS_WORDS[single.access.kind]}`;
    return { status: single.status, text: isOtherUnit ? 'status.mismatch' : accessText };
  }
  const availability = venue.availability(scope);
  if (availability.total === 0) {
    return { status: 'offline', text: 'status.nomatch' };
  }
  return { status: worstOf(availability), text: `${availability.online}/${availability.total} online`, room };
}

function worstOf({ offline, invalid, connecting }: Availability): Status {
  if (offline + invalid > 0) {
    return 'offline';
  }
  return connecting > 0 ? 'connecting' : 'online';
}
