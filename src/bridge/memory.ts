import { randomUUID } from 'node:crypto';
import { now } from '../connection/timing';
import { BrokerLink } from './broker-link';
import { OtherBuildings } from './other-buildings';
import type { Retained } from './publisher';

/**
 * All that a bridge has heard. A broker repeats what it has retained only for a new subscription, so a bridge that
 * starts again on the old one has to be given this.
 */
export class BridgeMemory {
  readonly sender = randomUUID();
  readonly link = new BrokerLink(now());
  readonly others = new OtherBuildings();
  /** By topic. */
  readonly onBroker = new Map<string, Retained>();

  /** `bridge` is the status topic of this building. */
  constructor(readonly bridge: string) {}
}
