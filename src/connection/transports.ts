import { type Endpoint, isSecureHost } from '../protocol/endpoint';
import type { Connection } from './connection';
import { HttpsConnection } from './https/https-connection';
import type { Identity } from './identity';
import { UdpConnection } from './udp/udp-connection';
import type { Users } from './users';

interface ConnectionSetup {
  endpoint: Endpoint;
  users: Users;
  /** Settles when the last connection to this address has said goodbye. */
  predecessorClosed: Promise<void> | undefined;
  /** The unit that the last connection to this address left in standby. */
  unitInStandby: Identity | undefined;
}

/** The one place that knows which transports there are. */
export function openConnection({ endpoint, users, predecessorClosed, unitInStandby }: ConnectionSetup): Connection {
  if (isSecureHost(endpoint.host)) {
    return new HttpsConnection(endpoint, users, predecessorClosed);
  }
  return new UdpConnection(endpoint, users, predecessorClosed, unitInStandby);
}
