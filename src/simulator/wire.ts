import dgram from 'node:dgram';
import { once } from 'node:events';
import type { Endpoint } from '../protocol/endpoint';
import { listenError } from './listen-error';
import type { Network } from './options';

/** The device's socket, behind a network that can lose, double, delay and reorder. */
export class Wire {
  private readonly socket: dgram.Socket;
  private otherSocket: dgram.Socket | undefined;
  private readonly underway = new Set<NodeJS.Timeout>();
  private closed = false;

  constructor(
    private readonly host: string,
    private readonly network: Network,
    private readonly random: () => number,
    receive: (datagram: Buffer, from: Endpoint) => void,
  ) {
    this.socket = this.open();
    this.socket.on('message', (datagram, { address, port }) =>
      this.carry(() => receive(datagram, { host: address, port })),
    );
  }

  /** Gives the port. */
  async listen(port: number): Promise<number> {
    const listening = once(this.socket, 'listening');
    this.socket.bind(port, this.host);
    try {
      await listening;
    } catch (error) {
      await this.close();
      throw listenError(error, this.host, 'UDP', port);
    }
    return this.socket.address().port;
  }

  send(text: string, to: Endpoint, fromOtherPort: boolean): void {
    if (this.closed) {
      return;
    }
    const socket = fromOtherPort ? this.openOtherSocket() : this.socket;
    this.carry(() => socket.send(text, to.port, to.host));
  }

  private openOtherSocket(): dgram.Socket {
    this.otherSocket ??= this.open().bind(0, this.host);
    return this.otherSocket;
  }

  async close(): Promise<void> {
    if (this.closed) {
      return;
    }
    this.closed = true;
    for (const timer of this.underway) {
      clearTimeout(timer);
    }
    this.otherSocket?.close();
    await new Promise<void>((resolve) => this.socket.close(resolve));
  }

  private open(): dgram.Socket {
    return dgram.createSocket(this.host.includes(':') ? 'udp6' : 'udp4').on('error', () => {});
  }

  private carry(deliver: () => void): void {
    const { loss, duplication, delay, jitter } = this.network;
    if (loss > 0 && this.random() < loss) {
      return;
    }
    for (let copies = duplication > 0 && this.random() < duplication ? 2 : 1; copies > 0; copies--) {
      if (delay + jitter === 0) {
        deliver();
      } else {
        const timer = setTimeout(
          () => {
            this.underway.delete(timer);
            deliver();
          },
          delay + this.random() * jitter,
        );
        this.underway.add(timer);
      }
    }
  }
}
