import dgram from 'node:dgram';
import { SocketAddress } from 'node:net';
import { withoutZone } from '../../protocol/endpoint';
import type { SscError } from '../../protocol/error';
import { explainSocketError } from '../socket-error';

/** The one UDP socket to a device. If it cannot be opened, the next send tries again. */
export class DeviceSocket {
  /** Why the last datagram could not be sent. */
  problem: SscError | undefined;
  private socket: dgram.Socket | undefined;
  private readonly family: 4 | 6;
  private readonly sender: string;

  constructor(
    private readonly ip: string,
    private readonly port: number,
    private readonly receive: (datagram: Buffer) => void,
  ) {
    this.family = ip.includes(':') ? 6 : 4;
    this.sender = this.family === 6 ? new SocketAddress({ address: withoutZone(ip), family: 'ipv6' }).address : ip;
  }

  /** `diagnose` asks the system whether the datagram left, which is only worth its cost while the device is silent. */
  send(text: string, diagnose: boolean): void {
    try {
      if (!this.socket) {
        this.open();
      }
      this.socket?.send(text, this.port, this.ip, diagnose ? this.record : undefined);
    } catch (error) {
      this.record(error);
    }
  }

  close(): void {
    this.socket?.close();
    this.socket = undefined;
  }

  private readonly record = (error: unknown): void => {
    this.problem = error ? explainSocketError(error) : undefined;
  };

  private open(): void {
    // The address is already resolved, and the default lookup would only put off each send by a tick.
    const socket = dgram.createSocket({
      type: `udp${this.family}`,
      lookup: (ip, _, done) => done(null, ip, this.family),
    });
    let listening = false;
    socket.once('listening', () => (listening = true));
    socket.on('error', (error) => {
      this.record(error);
      // Later errors are ICMP messages, after which the socket still works.
      if (!listening && this.socket === socket) {
        this.close();
      }
    });
    // Replies may come from any port, so only the sender's address counts.
    socket.on('message', (datagram, { address }) => {
      if (address === this.sender || withoutZone(address) === this.sender) {
        this.receive(datagram);
      }
    });
    this.socket = socket;
    socket.bind({ port: 0, exclusive: true });
  }
}
