// Where each serial that is in use was said to be. A unit that finds another at its own address looks for itself at that
// one's, which is how units that have traded addresses are followed without a search.
import type { Endpoint } from '../protocol/endpoint';

type Home = () => Endpoint[];

const homesBySerial = new Map<string, Set<Home>>();

/** `home` gives IP addresses and ports, until the returned function is called. */
export function registerHome(serial: string, home: Home): () => void {
  const homes = homesBySerial.get(serial) ?? new Set();
  homes.add(home);
  homesBySerial.set(serial, homes);
  return () => {
    const wasThere = homes.delete(home);
    if (wasThere && homes.size === 0) {
      homesBySerial.delete(serial);
    }
  };
}

export function homesOf(serial: string): Endpoint[] {
  return [...(homesBySerial.get(serial) ?? [])].flatMap((home) => home());
}
