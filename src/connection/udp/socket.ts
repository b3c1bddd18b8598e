import dgram from 'node:dgram';
import { SocketAddress } from 'node:net';
import { type Endpoint, withoutZone } from '../../protocol/endpoint';
import type { SscError } from '../../protocol/error';
import { explainSocketError } from '../errors';

export interface SocketListener {
  onDatagram(datagram: Buffer): void;
  /** A datagram has come from another IP address than the device's, and does not count. */
  onStrayDatagram(datagram: Buffer, sender: string): void;
}

/** The one UDP socket to a device. If it cannot be opened, the next send tries again. */
export class DeviceSocket {
  /** Why the last datagram could not be sent. */
  problem: SscError | undefined;
  private socket: dgram.Socket | undefined;
  private readonly family: 4 | 6;
  /** The device's IP address, spelt as the system spells that of a sender. */
  private readonly sender: string;

  constructor(
    private readonly endpoint: Endpoint,
    private readonly listener: SocketListener,
  ) {
    const { host } = endpoint;
    this.family = host.includes(':') ? 6 : 4;
    this.sender = this.family === 6 ? new SocketAddress({ address: withoutZone(host), family: 'ipv6' }).address : host;
  }

  send(text: string, onSent?: (error: unknown) => void): void {
    try {
      if (!this.socket) {
        this.open();
      }
      this.socket?.send(text, this.endpoint.port, this.endpoint.host, onSent);
    } catch (error) {
      this.noteOutcome(error);
    }
  }

  /** Also asks the system whether the datagram left, which is only worth its cost while the device is silent. */
  sendAndCheck(text: string): void {
    this.send(text, (error) => this.noteOutcome(error));
  }

  close(): void {
    this.socket?.close();
    this.socket = undefined;
  }

  private noteOutcome(error: unknown): void {
    this.problem = error ? explainSocketError(error) : undefined;
  }

  private open(): void {
    // The address is already resolved, and the default lookup would only put off each send by a tick.
    const socket = dgram.createSocket({
      type: `udp${this.family}`,
      lookup: (ip, _, done) => done(null, ip, this.family),
    });
    let isListening = false;
    socket.once('listening', () => {
      isListening = true;
    });
    socket.on('error', (error) => {
      this.noteOutcome(error);
      // Later errors are ICMP messages, after which the socket still works.
      if (!isListening && this.socket === socket) {
        this.close();
      }
    });
    // Replies may come from any port, so only the sender's address counts.
    socket.on('message', (datagram, { address }) => {
      if (address === this.sender || withoutZone(address) === this.sender) {
        this.listener.onDatagram(datagram);
      } else {
        this.listener.onStrayDatagram(datagram, address);
      }
    });
    this.socket = socket;
    socket.bind({ port: 0, exclusive: true });
  }
}
