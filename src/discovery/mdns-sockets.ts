import dgram from 'node:dgram';
import { BlockList } from 'node:net';
import { networkInterfaces, type NetworkInterfaceInfo, platform } from 'node:os';
import { explainSocketError } from '../connection/errors';
import { type Endpoint, isLinkLocal, parseEndpoint, withoutZone } from '../protocol/endpoint';
import type { SscError } from '../protocol/error';
import { isBlank, systemCodeOf } from '../protocol/text';

const MDNS_PORT = 5353;
const MULTICAST_GROUPS = { IPv4: '224.0.0.251', IPv6: 'ff02::fb' };
/** As RFC 6762, 11 asks. */
const MULTICAST_TTL = 255;
const ANY_PORT = 0;
/** The key of the one socket that there is with `via`. A multicast socket's key is its interface. */
const VIA_KEY = 'via';

export function parseVia(via: unknown): Endpoint | undefined {
  return isBlank(via) ? undefined : parseEndpoint(via, undefined, MDNS_PORT);
}

interface OpenSocket {
  socket: dgram.Socket;
  destination: Endpoint;
  /** Joins the multicast group. It throws while the socket is a member. */
  joinGroup?: () => void;
  isReady: boolean;
}

/** One IP address of a network interface. */
interface LocalAddress {
  /** What stands for the interface after the `%` of an IPv6 address. */
  zone: string;
  info: NetworkInterfaceInfo;
}

interface LocalSubnet {
  zone: string;
  addresses: BlockList;
}

/** One multicast socket for each interface and IP version; or, with `via`, one that talks to that responder alone. */
export class MdnsSockets {
  /** Why no socket could be opened, if none could. */
  problem: SscError | undefined;
  private readonly sockets = new Map<string, OpenSocket>();
  private subnets: LocalSubnet[] = [];

  /** `onReady` is called for each socket that becomes ready. `zone` names the interface of a packet. */
  constructor(
    private readonly via: Endpoint | undefined,
    private readonly onReady: () => void,
    private readonly onPacket: (packet: Buffer, zone: string) => void,
  ) {}

  /** Opens the sockets that are missing, and closes those that are of no more use. */
  refresh(): void {
    try {
      if (!this.via) {
        this.followInterfaces();
      } else if (!this.sockets.has(VIA_KEY)) {
        this.open(VIA_KEY, this.via);
      }
    } catch (error) {
      this.problem = explainSocketError(error);
    }
  }

  send(packet: Buffer): void {
    for (const { socket, destination, isReady } of this.sockets.values()) {
      if (isReady) {
        socket.send(packet, destination.port, destination.host, () => {});
      }
    }
  }

  close(): void {
    for (const key of this.sockets.keys()) {
      this.drop(key);
    }
  }

  /** Interfaces come and go with their cables. */
  private followInterfaces(): void {
    const addresses = localAddresses();
    this.subnets = addresses.map(({ zone, info }) => ({ zone, addresses: subnetOf(info) }));
    const groups = new Map(
      addresses.map((local) => [multicastInterfaceOf(local), MULTICAST_GROUPS[local.info.family]]),
    );
    for (const [key, opened] of this.sockets) {
      const isStale = !groups.has(key) || probeMembership(opened) === 'lost';
      if (isStale) {
        this.drop(key);
      }
    }
    for (const [key, group] of groups) {
      if (!this.sockets.has(key)) {
        this.open(key, { host: group, port: MDNS_PORT });
      }
    }
  }

  private open(key: string, destination: Endpoint): void {
    const isIpv6 = destination.host.includes(':');
    const socket = dgram.createSocket({ type: isIpv6 ? 'udp6' : 'udp4', reuseAddr: true, ipv6Only: isIpv6 });
    const joinGroup = this.via ? undefined : () => socket.addMembership(destination.host, key);
    const opened: OpenSocket = { socket, destination, joinGroup, isReady: false };
    this.sockets.set(key, opened);
    socket.on('error', (error) => this.onError(key, opened, error));
    socket.on('message', (packet, sender) => this.onMessage(packet, sender));
    socket.once('listening', () => this.onListening(key, opened));
    socket.bind({ port: this.via ? ANY_PORT : MDNS_PORT, exclusive: true });
  }

  private onListening(key: string, opened: OpenSocket): void {
    try {
      if (opened.joinGroup) {
        opened.joinGroup();
        opened.socket.setMulticastInterface(key);
        opened.socket.setMulticastTTL(MULTICAST_TTL);
      }
    } catch (error) {
      this.onError(key, opened, error);
      return;
    }
    opened.isReady = true;
    this.problem = undefined;
    this.onReady();
  }

  /** A socket that could not be set up is dropped, so that the next refresh tries again. */
  private onError(key: string, opened: OpenSocket, error: unknown): void {
    const isCurrent = this.sockets.get(key) === opened;
    if (isCurrent && !opened.isReady) {
      this.drop(key);
    }
    if (this.sockets.size === 0) {
      this.problem = explainSocketError(error);
    }
  }

  private onMessage(packet: Buffer, sender: dgram.RemoteInfo): void {
    const zone = this.zoneOf(sender);
    if (zone !== undefined) {
      this.onPacket(packet, zone);
    }
  }

  private drop(key: string): void {
    this.sockets.get(key)?.socket.close();
    this.sockets.delete(key);
  }

  /**
   * Gives nothing for a packet that does not count: one from another port, or from beyond the link (RFC 6762, 6 and 11).
   * On Linux every socket hears every interface, so the sender tells more than the socket.
   */
  private zoneOf({ address, port, family }: dgram.RemoteInfo): string | undefined {
    const responderPort = this.via?.port ?? MDNS_PORT;
    if (port !== responderPort) {
      return undefined;
    }
    if (this.via) {
      return zoneIn(this.via.host);
    }
    if (isLinkLocal(address)) {
      return zoneIn(address);
    }
    const subnet = this.subnets.find(({ addresses }) => addresses.check(withoutZone(address), ipVersionOf(family)));
    if (subnet) {
      return subnet.zone;
    }
    // A device that found no DHCP server is on the link too, whatever our own address.
    return address.startsWith('169.254.') ? '' : undefined;
  }
}

function localAddresses(): LocalAddress[] {
  return Object.entries(networkInterfaces()).flatMap(([name, infos = []]) => {
    const zone = isWindows() ? numberOfInterface(infos) : name;
    const usable = infos.filter(({ family }) => family === 'IPv4' || zone !== '');
    return usable.map((info) => ({ zone, info }));
  });
}

function isWindows(): boolean {
  return platform() === 'win32';
}

/** Windows takes no name for a zone. Only a link-local address tells the number, so without one it is blank. */
function numberOfInterface(infos: readonly NetworkInterfaceInfo[]): string {
  return String(infos.find(({ scopeid }) => scopeid)?.scopeid ?? '');
}

/** A socket names its interface by an address for IPv4, and by a zone for IPv6. */
function multicastInterfaceOf({ zone, info }: LocalAddress): string {
  return info.family === 'IPv4' ? info.address : `::%${zone}`;
}

/** Blank if the address has none. */
function zoneIn(address: string): string {
  return address.split('%')[1] ?? '';
}

function ipVersionOf(family: 'IPv4' | 'IPv6'): 'ipv4' | 'ipv6' {
  return family === 'IPv4' ? 'ipv4' : 'ipv6';
}

/**
 * An interface that is made anew with the same address has forgotten its members, and nothing else shows it.
 * So the socket joins its group again, which only a member is refused: with EADDRINUSE, and on Windows with EADDRNOTAVAIL.
 */
function probeMembership({ joinGroup, isReady }: OpenSocket): 'intact' | 'lost' {
  if (!joinGroup || !isReady) {
    return 'intact';
  }
  try {
    joinGroup();
    return 'lost';
  } catch (error) {
    const code = systemCodeOf(error);
    const isMember = code === 'EADDRINUSE' || (isWindows() && code === 'EADDRNOTAVAIL');
    return isMember ? 'intact' : 'lost';
  }
}

function subnetOf({ address, cidr, family }: NetworkInterfaceInfo): BlockList {
  const subnet = new BlockList();
  if (cidr) {
    const prefixLength = Number(cidr.split('/')[1]);
    subnet.addSubnet(address, prefixLength, ipVersionOf(family));
  }
  return subnet;
}
