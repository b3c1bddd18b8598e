import type { NodeAPI } from 'node-red';
import {
  cleanAddress,
  discover,
  formatEndpoint,
  IDENTIFY_MS,
  invalid,
  isBlank,
  isReadable,
  type Member,
  messageOf,
  splitList,
  SscDevice,
  SscError,
  SscVenue,
  templateOf,
  type Value,
} from '../../src';
import { entryOf, type Venues } from './venues';

const MAX_PROBED = 5000;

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
  if (!spec || !isReadable(spec)) {
    throw invalid('The editor shows only values that the catalogue knows.', 'Read others with a get node.');
  }
  return device.get(address);
}

async function inspect(RED: NodeAPI, venues: Venues, query: Query): Promise<object> {
  const entry = entryOf(withVariables(RED, query));
  // A deployed device with these very settings may have been followed to another address than theirs.
  const same = (member: Member): boolean =>
    formatEndpoint(member.entry) === formatEndpoint(entry) && member.entry.serial === entry.serial;
  const deployed = [...venues.allDevices.roster.members].find(same)?.device;
  const device = deployed ?? new SscDevice({ ...entry, discoverVia: venues.discoverVia });
  try {
    const info = await device.info();
    const room = await device.read('/device/location').catch(() => null);
    const value = query.address === undefined ? undefined : await currentValue(device, query.address);
    return { info, mac: device.macs[0], room, at: device.answersAt && formatEndpoint(device.answersAt), value };
  } finally {
    if (!deployed) {
      void device.close();
    }
  }
}

/** What the editor shows of a venue's device. */
function describe(member: Member): object {
  const { entry, origin, id, status, model, catalog, identity, remembered } = member;
  const names = catalog?.positions.map((n) => (catalog.bays ? null : (member.nameOf(n) ?? null))) ?? [];
  const known = { model, product: (identity?.info ?? remembered)?.product, names, mac: identity?.macs[0] };
  const state = member.device.otherSerial ? 'mismatch' : status === 'connecting' ? 'offline' : status;
  return {
    ...entry,
    ...member.common,
    ...known,
    found: origin === 'found',
    inventory: origin === 'listed' && id === undefined,
    status: state,
  };
}

async function probe(RED: NodeAPI, venues: Venues, devices: unknown): Promise<object> {
  if (!Array.isArray(devices) || devices.length > MAX_PROBED) {
    throw invalid('The devices are no list, or too many.', `Give a list of up to ${MAX_PROBED} devices.`);
  }
  const venue = new SscVenue({ discoverVia: venues.discoverVia });
  const members = devices.map((item: Query, i) =>
    venue.list(withVariables(RED, item ?? {}), String(i), undefined, entryOf),
  );
  try {
    await venue.learnNames();
    return { devices: members.map((member) => (member ? describe(member) : null)) };
  } finally {
    void venue.close();
  }
}

async function search(
  venues: Venues,
  scan: unknown,
  onProgress: (done: number, total: number) => void,
): Promise<object> {
  const silent: object[] = [];
  const ranges = splitList(scan) as string[];
  const devices = await discover({
    via: ranges.length > 0 ? undefined : venues.discoverVia,
    scan: ranges,
    onProgress,
    onSilent: (device) => silent.push(device),
  });
  return { devices, silent };
}

async function identify(RED: NodeAPI, venues: Venues, query: Query): Promise<object> {
  const venue = new SscVenue({ devices: [entryOf(withVariables(RED, query))], discoverVia: venues.discoverVia });
  const { errors } = await venue
    .control('identify')
    .finally(() => setTimeout(() => void venue.close(), IDENTIFY_MS).unref());
  if (errors[0]) {
    throw errors[0];
  }
  return {};
}

export function registerRoutes(RED: NodeAPI, venues: Venues): void {
  // They send to any host that the caller names. So they are for users who could deploy such a node anyway.
  const permission = RED.auth.needsPermission('ssc-device.write');
  const route = (method: 'get' | 'post', path: string, answer: (query: Query) => Promise<object> | object): void => {
    RED.httpAdmin[method](`/ssc/${path}`, permission, (request, response) => {
      // Only JSON, which a page of another origin cannot send unasked.
      const query = (method === 'get' ? request.query : request.is('json') ? request.body : undefined) as
        Query | undefined;
      Promise.resolve()
        .then(() => (query ? answer(query) : Promise.reject(invalid('The request has no JSON body.', 'Send JSON.'))))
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
  let progress = { done: 0, total: 0 };
  route('get', 'discover', () => search(venues, undefined, () => {}));
  route('post', 'scan', ({ scan }) => {
    if (splitList(scan).length === 0) {
      throw invalid('There is no range.', 'Give one such as 10.20.0.0/22.');
    }
    progress = { done: 0, total: 0 };
    return search(venues, scan, (done, total) => (progress = { done, total }));
  });
  route('get', 'progress', () => progress);
  route('get', 'inspect', (query) => inspect(RED, venues, query));
  route('post', 'identify', (query) => identify(RED, venues, query));
  route('post', 'probe', ({ devices }) => probe(RED, venues, devices));
  route('post', 'forget', ({ id, serial }) => ({ forgotten: venues.venue(id).forget(String(serial)) }));
  route('get', 'devices', async ({ id }) => {
    const venue = isBlank(id) ? venues.allDevices : venues.venue(id);
    await venue.learnNames();
    return { devices: [...venue.roster.members].filter((member) => venue.roster.counts(member)).map(describe) };
  });
}
