// A bare SSCv2 client on plain Node, for the tests of the simulator. It works on real sockets and on memory-net.
import { once } from 'node:events';
import { request } from 'node:https';
import { connect } from 'node:net';
import tls from 'node:tls';

export const SUBSCRIPTIONS = '/api/ssc/state/subscriptions';

const secureContext = tls.createSecureContext();

/** One connection. `login` is `user:password`, or `null` to send none. */
export function dial(sim, login: string | null = `api:${sim.password}`, tlsOptions = {}) {
  const tcp = connect({ host: '127.0.0.1', port: sim.port, noDelay: true });
  const socket = tls.connect({ socket: tcp, secureContext, rejectUnauthorized: false, ...tlsOptions });
  const client = {
    tcp,
    socket,
    errors: [],
    interims: [],
    closed: false,
    certificate: undefined,
    get fingerprint() {
      return client.certificate?.fingerprint256;
    },
    ready: new Promise((resolve) => socket.once('secureConnect', resolve)),

    /** Gives the response as soon as it has begun. */
    async begin(method, path, body?, headers = {}) {
      await client.ready;
      const sent = request({
        createConnection: () => socket,
        method,
        path,
        auth: login,
        headers: { connection: 'keep-alive', ...(body && { 'content-type': 'application/json' }), ...headers },
      });
      sent.on('information', ({ statusCode }) => client.interims.push(statusCode));
      sent.on('error', () => {});
      const [response] = await once(sent.end(body), 'response');
      return response.on('error', () => {});
    },

    /** Takes a request such as `PUT /api/channel/0 {"mute":true}`, and gives a reply such as `200`. */
    async ask(text, headers?) {
      const [, method, path, body] = /^(\S+) (\S+)(?: (.*))?$/s.exec(text);
      const response = await client.begin(method, path, body, headers);
      return `${response.statusCode} ${Buffer.concat(await response.toArray())}`.trim();
    },

    /** Opens a session. `take` gives the text that has come since the last call. */
    async stream() {
      const response = await client.begin('GET', SUBSCRIPTIONS, undefined, { accept: 'text/event-stream' });
      const id = response.headers['content-location'].split('/').at(-1);
      const chunks = [];
      response.on('data', (chunk) => chunks.push(chunk));
      await once(response, 'data');
      const take = () => String(Buffer.concat(chunks.splice(0)));
      return { id, path: `${SUBSCRIPTIONS}/${id}`, response, chunks, take };
    },

    close: () => void socket.destroy(),
  };
  socket.once('secureConnect', () => (client.certificate = socket.getPeerX509Certificate()));
  for (const each of [tcp, socket]) each.on('error', ({ code }) => client.errors.push(code));
  socket.on('close', () => (client.closed = true));
  return client;
}
