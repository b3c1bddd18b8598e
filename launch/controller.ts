// The package's main entry would load Bluetooth, whose native module is left out through `overrides` in package.json.
import httpClient from 'hap-controller/lib/transport/ip/http-client';
import type { BridgeIdentity } from './homebridge';

// It is CommonJS, and loaders differ on where its default export lands.
const HttpClient = (httpClient as unknown as { default?: typeof httpClient }).default ?? httpClient;

/** A HomeKit controller for a bridge on loopback. It pairs, unless it is given an earlier pairing. */
export async function pairController(
  { username, port, pin }: BridgeIdentity & { port: number },
  pairing?: ConstructorParameters<typeof httpClient>[3],
): Promise<httpClient> {
  const client = new HttpClient(username, '127.0.0.1', port, pairing, { usePersistentConnections: true });
  if (!pairing) {
    await client.pairSetup(pin);
  }
  return client;
}
