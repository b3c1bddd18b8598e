// Stands in for node:net, so that real TLS and real HTTP can run between a client and the simulator under a fake clock.
import { EventEmitter } from 'node:events';
import { createRequire } from 'node:module';
import { Duplex } from 'node:stream';

// An import would get this very file.
const real = createRequire(import.meta.url)('node:net');
export const { BlockList, isIP, isIPv4, isIPv6, Server, Socket, SocketAddress } = real;
export const {
  getDefaultAutoSelectFamily,
  getDefaultAutoSelectFamilyAttemptTimeout,
  setDefaultAutoSelectFamily,
  setDefaultAutoSelectFamilyAttemptTimeout,
} = real;

/**
 * TLS over a JavaScript stream finishes each write in a turn of the real event loop, and the fake clock grants one such turn
 * for each timer that it fires. Without spare timers, it would jump ahead while bytes are still inside Node.
 */
const SPARE_TURNS = 8;

const servers = new Map();
let lastPort = 40000;

const nextPort = () => (lastPort = lastPort < 65000 ? lastPort + 1 : 40001);
const failure = (syscall, code, where = '') =>
  Object.assign(new Error(`${syscall} ${code} ${where}`.trim()), { code, syscall });

function later(action) {
  setImmediate(action);
  for (let turn = 0; turn < SPARE_TURNS; turn++) setImmediate(() => {});
}

class MemorySocket extends Duplex {
  connecting = false;
  localAddress = '127.0.0.1';
  localPort;
  remoteAddress;
  remotePort;
  #peer;
  #whenConnected;
  #hasSentEnd = false;
  #resets = false;

  join(peer) {
    this.#peer = peer;
    this.remoteAddress = peer.localAddress;
    this.remotePort = peer.localPort;
    this.connecting = false;
    this.#whenConnected?.();
  }
  resetAndDestroy() {
    this.#resets = true;
    return this.destroy();
  }
  setNoDelay() {
    return this;
  }
  setKeepAlive() {
    return this;
  }
  ref() {
    return this;
  }
  unref() {
    return this;
  }
  _read() {}
  _write(data, encoding, done) {
    if (this.connecting) {
      this.#whenConnected = () => this._write(data, encoding, done);
      return;
    }
    if (data.length > 0) later(() => this.#peer.#receive(data));
    done();
  }
  _final(done) {
    if (this.connecting) {
      this.#whenConnected = () => this._final(done);
      return;
    }
    this.#sendEnd();
    done();
  }
  _destroy(error, done) {
    this.connecting = false;
    if (this.#resets) this.#sendReset();
    else this.#sendEnd();
    done(error);
  }
  #receive(data) {
    if (this.destroyed) this.#sendReset();
    else this.push(data);
  }
  #sendEnd() {
    if (this.#hasSentEnd) return;
    this.#hasSentEnd = true;
    later(() => this.#peer?.push(null));
  }
  #sendReset() {
    later(() => this.#peer?.destroy(failure('read', 'ECONNRESET')));
  }
}

class MemoryServer extends EventEmitter {
  #address;

  constructor(private readonly allowHalfOpen) {
    super();
  }
  listen(port, host = '127.0.0.1') {
    const address = { address: host, port: port || nextPort() };
    const key = `${host} ${address.port}`;
    if (servers.has(key)) {
      process.nextTick(() => this.emit('error', failure('listen', 'EADDRINUSE', `${host}:${port}`)));
      return this;
    }
    this.#address = address;
    servers.set(key, this);
    process.nextTick(() => this.emit('listening'));
    return this;
  }
  address() {
    return this.#address;
  }
  accept(client) {
    const socket = new MemorySocket({ allowHalfOpen: this.allowHalfOpen });
    socket.localAddress = this.#address.address;
    socket.localPort = this.#address.port;
    socket.join(client);
    client.join(socket);
    this.emit('connection', socket);
  }
  close(done) {
    if (this.#address) servers.delete(`${this.#address.address} ${this.#address.port}`);
    this.#address = undefined;
    done?.();
    return this;
  }
}

export function createServer(...args) {
  const server = new MemoryServer(args[0]?.allowHalfOpen ?? false);
  if (typeof args.at(-1) === 'function') server.on('connection', args.at(-1));
  return server;
}

export function connect({ host = '127.0.0.1', port, allowHalfOpen = false }) {
  const socket = new MemorySocket({ allowHalfOpen });
  socket.connecting = true;
  socket.localPort = nextPort();
  later(() => {
    if (socket.destroyed) return;
    const server = servers.get(`${host} ${port}`);
    if (!server) {
      socket.destroy(failure('connect', 'ECONNREFUSED', `${host}:${port}`));
      return;
    }
    server.accept(socket);
    socket.emit('connect');
  });
  return socket;
}

export const createConnection = connect;
export default { ...real, connect, createConnection, createServer };
