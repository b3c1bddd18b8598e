import type { NodeAPI } from 'node-red';
import {
  cleanAddress,
  discover,
  invalid,
  isReadable,
  messageOf,
  openDevice,
  type SscDevice,
  SscError,
  templateOf,
  type Value,
} from '../../src';
import { deviceOptions, type Site } from './site';

type Query = Record<string, unknown>;

/** The runtime replaces `${NAME}` at a deploy; for a dialog that is still open, it is done here. */
function withVariables(RED: NodeAPI, query: Query): Query {
  const node = typeof query.id === 'string' ? RED.nodes.getNode(query.id) : null;
  const expand = (field: unknown): unknown => {
    const name = typeof field === 'string' ? /^\$\{([^}]+)\}$/.exec(field)?.[1] : undefined;
    const value: unknown = name && RED.util.evaluateNodeProperty(name, 'env', node as never, {});
    return value === undefined || value === '' ? field : value;
  };
  return { host: expand(query.host), port: expand(query.port), serial: expand(query.serial) };
}

/** Reads only what the catalogue calls a value: on other products, a read can set off an action. */
async function currentValue(device: SscDevice, input: unknown): Promise<Value> {
  const address = cleanAddress(input);
  const spec = device.identity?.catalog.family.table[templateOf(address.replace('*', '1'))];
  if (!spec || !isReadable(spec)) throw invalid('The editor shows only values that the catalogue knows.');
  return device.get(address);
}

async function inspect(RED: NodeAPI, site: Site, query: Query): Promise<object> {
  const options = deviceOptions(withVariables(RED, query));
  const deployed = site.deployed(options)?.device;
  const device = deployed ?? openDevice({ ...options, discoverVia: site.discoverVia });
  try {
    const info = await device.info();
    return {
      info,
      mac: device.macs[0],
      value: query.address === undefined ? undefined : await currentValue(device, query.address),
    };
  } finally {
    if (!deployed) void device.close();
  }
}

export function registerRoutes(RED: NodeAPI, site: Site): void {
  // They only read, but at any host that the caller names. So they are for users who could deploy such a node anyway.
  const permission = RED.auth.needsPermission('ssc-device.write');
  const route = (path: string, answer: (query: Query) => Promise<object>): void => {
    RED.httpAdmin.get(path, permission, (request, response) => {
      answer(request.query)
        .then(
          (result) => response.json(result),
          (error: unknown) =>
            response.json({
              error: { code: error instanceof SscError ? error.code : 'invalid', message: messageOf(error) },
            }),
        )
        .catch(() => response.end());
    });
  };
  route('/ssc/discover', async () => ({ devices: await discover({ via: site.discoverVia }) }));
  route('/ssc/inspect', (query) => inspect(RED, site, query));
}
