// Stands in for node:dgram, so that the real client and the real simulator can talk under a fake clock.
import { EventEmitter } from 'node:events';

export const sockets = new Map();
/**
 * `tap` sees each datagram as it leaves, and may give a delay for it, or `Infinity` to lose it. `arrived` sees it arrive.
 * `failWith` makes new sockets fail with that code.
 */
export const control = { tap: undefined, arrived: undefined, failWith: undefined };
let lastPort = 40000;

class Socket extends EventEmitter {
  port = 0;
  host = '127.0.0.1';
  bind(options, host) {
    if (control.failWith) {
      this.emit('error', Object.assign(new Error(control.failWith), { code: control.failWith }));
      return this;
    }
    this.port = (options?.port ?? options) || (lastPort = lastPort < 65000 ? lastPort + 1 : 40001);
    this.host = host ?? this.host;
    sockets.set(`${this.host} ${this.port}`, this);
    this.emit('listening');
    return this;
  }
  address() {
    return { port: this.port };
  }
  send(data, port, host, done) {
    const delay = control.tap?.(String(data), port, this.port);
    const deliver = () => {
      control.arrived?.(String(data), port);
      sockets.get(`${host} ${port}`)?.emit('message', Buffer.from(data), { address: this.host, port: this.port });
    };
    if (typeof delay !== 'number' || delay === 0) setImmediate(deliver);
    else if (delay < Infinity) setTimeout(deliver, delay);
    done?.(null);
  }
  close(done) {
    sockets.delete(`${this.host} ${this.port}`);
    done?.();
  }
}

export const createSocket = () => new Socket();
export default { createSocket };
