import dgram from 'node:dgram';
import { BlockList } from 'node:net';
import { networkInterfaces, type NetworkInterfaceInfo } from 'node:os';
import { explainSocketError } from '../connection/errors';
import { type Endpoint, isLinkLocal, parseEndpoint, withoutZone } from '../protocol/endpoint';
import type { SscError } from '../protocol/error';
import { isBlank } from '../protocol/text';

const MDNS_PORT = 5353;
const GROUPS = { IPv4: '224.0.0.251', IPv6: 'ff02::fb' };

export function parseVia(via: unknown): Endpoint | undefined {
  return isBlank(via) ? undefined : parseEndpoint(via, undefined, MDNS_PORT);
}

interface Link {
  socket: dgram.Socket;
  to: Endpoint;
  /** Joins the multicast group. It throws while the socket is a member. */
  join?: () => void;
  ready: boolean;
}

/** One multicast socket for each interface and IP version; or, with `via`, one that talks to that responder alone. */
export class MdnsSockets {
  /** Why no socket could be opened, if none could. */
  problem: SscError | undefined;
  private readonly links = new Map<string, Link>();
  private subnets: [zone: string, subnet: BlockList][] = [];

  /** `opened` is called for each socket that becomes ready. `zone` names the interface of a packet. */
  constructor(
    private readonly via: Endpoint | undefined,
    private readonly opened: () => void,
    private readonly receive: (packet: Buffer, zone: string) => void,
  ) {}

  /** Follows the interfaces, as cables come and go. */
  refresh(): void {
    try {
      if (this.via) {
        return this.links.has('via') ? undefined : this.open('via', this.via);
      }
      const interfaces = Object.entries(networkInterfaces()).flatMap(([name, infos = []]) =>
        infos.map((info) => ({ name, info })),
      );
      this.subnets = interfaces.map(({ name, info }) => [name, subnetOf(info)]);
      const wanted = new Map(
        interfaces.map(({ name, info }) => [info.family === 'IPv4' ? info.address : `::%${name}`, GROUPS[info.family]]),
      );
      for (const [key, link] of this.links) {
        if (!wanted.has(key) || hasLostMembership(link)) {
          this.drop(key);
        }
      }
      for (const [key, host] of wanted) {
        if (!this.links.has(key)) {
          this.open(key, { host, port: MDNS_PORT });
        }
      }
    } catch (error) {
      this.problem = explainSocketError(error);
    }
  }

  send(packet: Buffer): void {
    for (const { socket, to, ready } of this.links.values()) {
      if (ready) {
        socket.send(packet, to.port, to.host, () => {});
      }
    }
  }

  close(): void {
    for (const key of this.links.keys()) {
      this.drop(key);
    }
  }

  private open(key: string, to: Endpoint): void {
    const v6 = to.host.includes(':');
    const socket = dgram.createSocket({ type: v6 ? 'udp6' : 'udp4', reuseAddr: true, ipv6Only: v6 });
    const link: Link = {
      socket,
      to,
      ready: false,
      join: this.via ? undefined : () => socket.addMembership(to.host, key),
    };
    this.links.set(key, link);
    const fail = (error: unknown): void => {
      if (this.links.get(key) === link && !link.ready) {
        this.drop(key);
      }
      if (this.links.size === 0) {
        this.problem = explainSocketError(error);
      }
    };
    socket.on('error', fail);
    socket.on('message', (packet, sender) => {
      const zone = this.zoneOf(sender);
      if (zone !== undefined) {
        this.receive(packet, zone);
      }
    });
    socket.once('listening', () => {
      try {
        if (link.join) {
          link.join();
          socket.setMulticastInterface(key);
          socket.setMulticastTTL(255);
        }
      } catch (error) {
        return fail(error);
      }
      link.ready = true;
      this.problem = undefined;
      this.opened();
    });
    socket.bind({ port: this.via ? 0 : MDNS_PORT, exclusive: true });
  }

  private drop(key: string): void {
    this.links.get(key)?.socket.close();
    this.links.delete(key);
  }

  /**
   * Gives nothing for a packet that does not count: one from another port, or from beyond the link (RFC 6762, 6 and 11).
   * On Linux every socket hears every interface, so the sender tells more than the socket.
   */
  private zoneOf({ address, port, family }: dgram.RemoteInfo): string | undefined {
    if (port !== (this.via?.port ?? MDNS_PORT)) {
      return undefined;
    }
    if (this.via) {
      return this.via.host.split('%')[1] ?? '';
    }
    if (isLinkLocal(address)) {
      return address.split('%')[1] ?? '';
    }
    const zone = this.subnets.find(([, subnet]) =>
      subnet.check(withoutZone(address), family === 'IPv4' ? 'ipv4' : 'ipv6'),
    )?.[0];
    // A device that found no DHCP server is on the link too, whatever our own address.
    return zone ?? (address.startsWith('169.254.') ? '' : undefined);
  }
}

/** An interface that is made anew with the same address has forgotten its members, and nothing else shows it. */
function hasLostMembership({ join, ready }: Link): boolean {
  try {
    if (!join || !ready) {
      return false;
    }
    join();
    return true;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'EADDRINUSE';
  }
}

function subnetOf({ address, cidr, family }: NetworkInterfaceInfo): BlockList {
  const subnet = new BlockList();
  if (cidr) {
    subnet.addSubnet(address, Number(cidr.split('/')[1]), family === 'IPv4' ? 'ipv4' : 'ipv6');
  }
  return subnet;
}
