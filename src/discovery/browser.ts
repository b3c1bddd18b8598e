import { BlockList } from 'node:net';
import { networkInterfaces, type NetworkInterfaceInfo } from 'node:os';
import makeMdns, { type MulticastDNS, type Options } from 'multicast-dns';
import { explainSocketError } from '../client/socket';
import type { Endpoint } from '../protocol/endpoint';
import { type Question, Records, SERVICE, type Sighting } from './records';

const FIRST_PAUSE_MS = 500;
const LONGEST_PAUSE_MS = 15_000;

/** Asks for `_ssc._udp` on every interface, less and less often, and hears announcements in between. */
export class Browser {
  /** Why no socket could be opened, if none could. */
  problem: string | undefined;
  private readonly sockets = new Map<string, MulticastDNS>();
  private readonly records = new Records();
  private interfaces: [name: string, info: NetworkInterfaceInfo][] = [];
  private timer: NodeJS.Timeout | undefined;
  private pause = FIRST_PAUSE_MS;

  /** With `via`, that one responder is asked and nothing is multicast. */
  constructor(
    private readonly via: Endpoint | undefined,
    private readonly sighted: (sighting: Sighting) => void,
  ) {}

  /** Starts over with short pauses. However many callers do so at once, one query goes out. */
  hurry(): void {
    if (this.timer && this.pause === FIRST_PAUSE_MS) return;
    this.pause = FIRST_PAUSE_MS;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.browse(), 20);
  }

  close(): void {
    clearTimeout(this.timer);
    for (const key of this.sockets.keys()) this.drop(key);
  }

  private browse(): void {
    this.timer = setTimeout(() => this.browse(), this.pause);
    this.pause = Math.min(LONGEST_PAUSE_MS, this.pause * 2);
    try {
      const wanted = this.wantedSockets();
      for (const key of this.sockets.keys()) if (!wanted.has(key)) this.drop(key);
      for (const [key, { name, options }] of wanted)
        this.ask(this.sockets.get(key) ?? this.open(key, name, options), [{ name: SERVICE, type: 'PTR' }]);
    } catch (error) {
      this.problem = explainSocketError(error);
    }
  }

  /** One for each interface and IP version. They are listed anew each time, as cables come and go. */
  private wantedSockets(): Map<string, { name: string; options: Options }> {
    this.interfaces = Object.entries(networkInterfaces()).flatMap(([name, infos = []]) =>
      infos.map((info): [string, NetworkInterfaceInfo] => [name, info]),
    );
    if (this.via) {
      const options: Options = this.via.host.includes(':') ? { type: 'udp6', ip: this.via.host, interface: '::' } : {};
      return new Map([
        ['via', { name: this.via.host.split('%')[1] ?? '', options: { ...options, multicast: false, port: 0 } }],
      ]);
    }
    return new Map(
      this.interfaces.map(([name, { family, address }]) => {
        const options: Options =
          family === 'IPv4'
            ? { interface: address, bind: '0.0.0.0' }
            : { type: 'udp6', ip: 'ff02::fb', interface: `::%${name}`, bind: '::' };
        return [`${options.interface}`, { name, options }];
      }),
    );
  }

  private open(key: string, name: string, options: Options): MulticastDNS {
    const socket = makeMdns(options);
    this.sockets.set(key, socket);
    socket.on('ready', () => (this.problem = undefined));
    socket.on('error', (error) => {
      if (this.sockets.get(key) === socket) this.drop(key);
      if (this.sockets.size === 0) this.problem = explainSocketError(error);
    });
    socket.on('response', (packet, { address }) => {
      const { sightings, questions } = this.records.read(packet, this.zoneOf(address) ?? name);
      if (questions.length > 0) this.ask(socket, questions);
      for (const sighting of sightings) this.sighted(sighting);
    });
    return socket;
  }

  private drop(key: string): void {
    this.sockets.get(key)?.destroy();
    this.sockets.delete(key);
  }

  private ask(socket: MulticastDNS, questions: Question[]): void {
    if (this.via) socket.query(questions, { address: this.via.host, port: this.via.port });
    else socket.query(questions);
  }

  /** On Linux every socket hears every interface, so the sender tells more than the socket. */
  private zoneOf(sender: string): string | undefined {
    if (sender.includes(':')) return sender.split('%')[1];
    return this.interfaces.find(([, { family, address, cidr }]) => {
      if (family !== 'IPv4' || !cidr) return false;
      const subnet = new BlockList();
      subnet.addSubnet(address, Number(cidr.split('/')[1]));
      return subnet.check(sender);
    })?.[0];
  }
}
