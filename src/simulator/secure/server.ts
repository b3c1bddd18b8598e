import { once } from 'node:events';
import { createServer as createHttpServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import type { Endpoint } from '../../protocol/endpoint';
import { listenError } from '../listen-error';
import type { Network } from '../options';
import type { Certificate } from './certificate';
import { Exchange } from './exchange';
import { Link } from './link';

const MAX_BODY_BYTES = 64 * 1024;
/** Requests that a client may send on one connection without waiting for their replies. */
const MAX_PIPELINED = 32;

interface Client {
  readonly from: Endpoint;
  unanswered: number;
}

/** The device's port: HTTP over TLS over a simulated network. */
export class Server {
  private readonly tcp = createServer({ allowHalfOpen: true, noDelay: true }, (socket) => this.accept(socket));
  // Its timeouts would run on Node's own timers, which a fake clock does not move.
  private readonly http = createHttpServer({ keepAliveTimeout: 0, requestTimeout: 0, headersTimeout: 0 });
  private readonly sockets = new Set<Socket>();
  private readonly links = new Set<Link>();
  private readonly clients = new WeakMap<Socket, Client>();
  private isPowered = true;
  private closing: Promise<void> | undefined;

  constructor(
    public certificate: Certificate,
    private readonly network: Network,
    private readonly random: () => number,
    private readonly receive: (exchange: Exchange) => void,
  ) {
    this.http.on('request', (request, response) => this.read(request, response));
    // A failure to accept one connection, such as a lack of file handles, must not end the process.
    this.tcp.on('error', () => {});
  }

  get connections(): number {
    return this.sockets.size;
  }

  /** Gives the port. */
  async listen(host: string, port: number): Promise<number> {
    const listening = once(this.tcp, 'listening');
    this.tcp.listen(port, host);
    try {
      await listening;
    } catch (error) {
      throw listenError(error, host, 'TCP', port);
    }
    return (this.tcp.address() as AddressInfo).port;
  }

  /** The port stays taken, so connections are still accepted. Nothing ever comes over them. */
  switchOff(): void {
    this.isPowered = false;
    for (const link of this.links) {
      link.cut();
    }
  }

  switchOn(): void {
    if (!this.isPowered) {
      this.isPowered = true;
      this.resetConnections();
    }
  }

  resetConnections(): void {
    if (!this.isPowered) {
      return;
    }
    for (const link of this.links) {
      link.reset();
    }
  }

  close(): Promise<void> {
    for (const link of this.links) {
      link.abort();
    }
    this.sockets.clear();
    this.closing ??= new Promise((resolve) => this.tcp.close(() => resolve()));
    return this.closing;
  }

  private accept(socket: Socket): void {
    const link = new Link(socket, this.network, this.random);
    this.keepWhileOpen(socket, link);
    if (!this.isPowered) {
      link.cut();
      return;
    }
    const secure = new TLSSocket(link, { isServer: true, secureContext: this.certificate.context });
    secure.on('error', () => secure.destroy());
    const from = { host: socket.remoteAddress ?? '', port: socket.remotePort ?? 0 };
    this.clients.set(secure, { from, unanswered: 0 });
    this.http.emit('connection', secure);
  }

  private keepWhileOpen(socket: Socket, link: Link): void {
    const forgetIfOver = (): void => {
      if (link.isOver) {
        link.abort();
        this.links.delete(link);
      }
    };
    this.sockets.add(socket);
    this.links.add(link);
    socket.on('close', () => this.sockets.delete(socket));
    socket.on('close', forgetIfOver);
    link.on('close', forgetIfOver);
  }

  private read(request: IncomingMessage, response: ServerResponse): void {
    const client = this.clients.get(request.socket);
    if (!client || client.unanswered >= MAX_PIPELINED) {
      request.socket.destroy();
      return;
    }
    client.unanswered += 1;
    response.on('finish', () => (client.unanswered -= 1));
    const chunks: Buffer[] = [];
    let bytes = 0;
    request.on('data', (chunk: Buffer) => {
      bytes += chunk.length;
      if (bytes <= MAX_BODY_BYTES) {
        chunks.push(chunk);
      }
    });
    request.on('end', () => {
      const body = bytes <= MAX_BODY_BYTES ? Buffer.concat(chunks).toString() : undefined;
      if (this.isPowered) {
        this.receive(new Exchange(request, response, body, client.from));
      }
    });
  }
}
