import type { Socket } from 'node:net';
import { Duplex } from 'node:stream';
import type { Network } from '../options';
import { Lane } from './lane';

/** A client that floods the device, or never reads, loses its connection at this many waiting bytes. */
const MAX_WAITING_BYTES = 4 * 1024 * 1024;
/** The first bytes wait for the round trip that makes a connection. */
const TRIPS_OF_FIRST_BYTES = 3;

/** A TCP connection as the device has it, with the simulated network between it and the client's socket. */
export class Link extends Duplex {
  private readonly inbound: Lane;
  private readonly outbound: Lane;
  private hasData = false;
  private isCut = false;
  private isClosedInOrder = false;

  constructor(
    private readonly tcp: Socket,
    network: Network,
    random: () => number,
  ) {
    super();
    this.inbound = new Lane(network, random);
    this.outbound = new Lane(network, random);
    tcp.on('data', (data: Buffer) => this.onData(data));
    tcp.on('end', () => this.onEnd());
    tcp.on('error', () => this.onReset());
  }

  /** As in a power cut: the device forgets the connection, and the client is told nothing. */
  cut(): void {
    this.isCut = true;
    this.inbound.clear();
    this.outbound.clear();
    this.destroy();
    if (this.tcp.readableEnded) {
      this.tcp.destroy();
    }
  }

  reset(): void {
    this.cut();
    // Node cannot reset a socket that it is shutting down.
    this.outbound.send(() => (this.tcp.writableEnded ? this.tcp.destroy() : this.tcp.resetAndDestroy()));
  }

  /** Ends both sides at once, whatever the network does. */
  abort(): void {
    this.cut();
    this.tcp.destroy();
  }

  /** Whether nothing of it is left on either side. */
  get isOver(): boolean {
    return this.destroyed && this.tcp.destroyed;
  }

  override _read(): void {
    // Bytes are pushed as they arrive.
  }

  override _write(data: Buffer, _encoding: string, done: () => void): void {
    this.outbound.send(() => this.toClient(data), data.length);
    done();
    if (this.outbound.bytes + this.tcp.writableLength > MAX_WAITING_BYTES) {
      this.abort();
    }
  }

  override _final(done: () => void): void {
    this.outbound.send(() => this.tcp.end());
    done();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.inbound.clear();
    if (this.tcp.destroyed) {
      this.outbound.clear();
    } else if (!this.isCut) {
      this.outbound.send(() => this.tcp.end());
    }
    done(error);
  }

  private toClient(data: Buffer): void {
    if (this.tcp.writable) {
      this.tcp.write(data);
    }
  }

  private onData(data: Buffer): void {
    if (this.destroyed) {
      return;
    }
    const trips = this.hasData ? 1 : TRIPS_OF_FIRST_BYTES;
    this.hasData = true;
    this.inbound.send(() => this.push(data), data.length, trips);
    if (this.inbound.bytes + this.readableLength > MAX_WAITING_BYTES) {
      this.abort();
    }
  }

  private onEnd(): void {
    if (this.isCut) {
      this.abort();
      return;
    }
    if (!this.destroyed) {
      this.inbound.send(() => this.push(null));
    }
    // Node takes a reset that comes together with data for an orderly end. A write of nothing then fails.
    if (this.tcp.writable) {
      this.tcp.write(Buffer.alloc(0), (error) => (this.isClosedInOrder = !error));
    }
  }

  private onReset(): void {
    this.outbound.clear();
    if (this.destroyed) {
      return;
    }
    // A client that has closed answers further bytes with a reset, which takes back nothing that it has sent.
    if (!this.isClosedInOrder) {
      this.inbound.dropLost();
    }
    this.inbound.send(() => this.destroy());
  }
}
