import type { Table } from './spec';

export const PRODUCT = '/device/identity/product';
export const SERIAL = '/device/identity/serial';
export const VERSION = '/device/identity/version';
export const NAME = '/device/name';
export const LOCATION = '/device/location';
export const MACS = '/device/network/ether/macs';

/** Addresses of all SpeechLine devices. The other families take the ones that they share. */
// prettier-ignore
export const EVERY_DEVICE = {
  '/interface/version':               { label: 'Address set version', type: 'string', access: 'r', polled: true },
  '/osc/xid':                         { label: 'Request tag', type: 'meta', access: 'rw', polled: true },
  '/osc/version':                     { label: 'Protocol version', type: 'string', access: 'r', polled: true },
  '/osc/error':                       { label: 'Error report', type: 'meta', access: 'r', polled: true },
  '/osc/schema':                      { label: 'Address tree', type: 'meta', access: 'r', polled: true },
  '/osc/limits':                      { label: 'Address limits', type: 'meta', access: 'r', polled: true },
  '/osc/feature/pattern':             { label: 'Wildcard support', type: 'string', access: 'r', polled: true },
  '/osc/feature/baseaddr':            { label: 'Base address support', type: 'boolean', access: 'r', polled: true },
  '/osc/feature/subscription':        { label: 'Subscription support', type: 'boolean', access: 'r', polled: true },
  '/osc/feature/timetag':             { label: 'Scheduling support', type: 'boolean', access: 'r', polled: true },
  '/osc/state/subscribe':             { label: 'Subscribe request', type: 'meta', access: 'w', polled: true },
  '/osc/state/close':                 { label: 'Close request', type: 'boolean', access: 'w', polled: true },
  '/osc/state/prettyprint':           { label: 'Padded replies', type: 'boolean', access: 'rw' },
  [NAME]:                             { label: 'Device name', type: 'string', access: 'rw', maxLength: 8, private: true, setting: 'name' },
  '/device/language':                 { label: 'Language', type: 'string', list: 'loose', access: 'rw', polled: true },
  [LOCATION]:                         { label: 'Location', type: 'string', access: 'rw', private: true, setting: 'name' },
  [PRODUCT]:                          { label: 'Product code', type: 'string', access: 'r', polled: true },
  [VERSION]:                          { label: 'Firmware version', type: 'string', access: 'r', polled: true },
  [SERIAL]:                           { label: 'Serial number', type: 'string', access: 'r', polled: true, private: true },
  '/device/identity/vendor':          { label: 'Manufacturer', type: 'string', access: 'r', polled: true },
  '/device/network/ether/interfaces': { label: 'Network ports', type: 'string', list: 'plain', access: 'r', polled: true },
  [MACS]:                             { label: 'MAC address', type: 'string', list: 'plain', access: 'r', polled: true, private: true },
  '/device/network/ipv4/interfaces':  { label: 'IPv4 ports', type: 'number', list: 'plain', access: 'r', polled: true },
  '/device/network/ipv4/auto':        { label: 'Automatic IP address', type: 'boolean', list: 'plain', access: 'rw', disruptive: true },
  '/device/network/ipv4/ipaddr':      { label: 'IP address', type: 'string', list: 'plain', access: 'r', private: true },
  '/device/network/ipv4/netmask':     { label: 'Netmask', type: 'string', list: 'plain', access: 'r', private: true },
  '/device/network/ipv4/gateway':     { label: 'Gateway', type: 'string', list: 'plain', access: 'r', polled: true, private: true },
  '/device/network/ipv6/interfaces':  { label: 'IPv6 ports', type: 'number', list: 'plain', access: 'r', polled: true },
  '/device/network/ipv6/ipaddr':      { label: 'IPv6 address', type: 'string', list: 'nested', access: 'r', polled: true, private: true },
} as const satisfies Table;

/** Addresses of the rack receiver and the chargers, which share their network firmware. */
// prettier-ignore
export const RACK_AND_CHARGER = {
  '/device/group':                      { label: 'Room tag', type: 'string', access: 'rw', maxLength: 8, private: true, setting: 'name' },
  '/device/network/ipv4/fixed_ipaddr':  { label: 'Static IP address', type: 'string', list: 'plain', access: 'rw', disruptive: true, private: true },
  '/device/network/ipv4/fixed_netmask': { label: 'Static netmask', type: 'string', list: 'plain', access: 'rw', disruptive: true, private: true },
  '/device/network/ipv4/fixed_gateway': { label: 'Static gateway', type: 'string', list: 'plain', access: 'rw', disruptive: true, private: true },
  '/device/network/mdns_responder':     { label: 'Discoverable', type: 'boolean', access: 'rw', disruptive: true },
  '/device/progress':                   { label: 'Progress', type: 'number', access: 'r', unit: '%', min: 0, max: 100 },
  '/device/reset':                      { label: 'Restart', type: 'boolean', access: 'rw', polled: true, disruptive: true },
  '/device/factory_reset':              { label: 'Factory reset', type: 'boolean', access: 'rw', polled: true, disruptive: true },
} as const satisfies Table;

/** The table without some of its addresses. */
export function without<T extends Table, K extends keyof T>(table: T, ...addresses: K[]): Omit<T, K> {
  // The board's page runs this, also in browsers that have no Object.fromEntries.
  const rest = { ...table };
  for (const address of addresses) {
    delete rest[address];
  }
  return rest;
}

/** What the families after SpeechLine have in common. */
// prettier-ignore
export const LATER_DEVICE = {
  ...without(EVERY_DEVICE, '/device/network/ipv6/interfaces', '/device/network/ipv6/ipaddr'),
  '/osc/ping':                           { label: 'Keep-alive', type: 'meta', access: 'rw', polled: true },
  '/osc/state/auth/access':              { label: 'Access rights', type: 'meta', access: 'r', polled: true },
  '/osc/state/prettyprint':              { ...EVERY_DEVICE['/osc/state/prettyprint'], access: 'r', polled: true },
  '/device/identification/visual':       { label: 'Identify', type: 'boolean', access: 'rw' },
  '/device/network/mdns':                { label: 'Discoverable', type: 'boolean', access: 'rw', disruptive: true },
} as const satisfies Table;

/** EW-DX receivers and their charger: IPv4 settings are plain values, and a restart must never be read. */
// prettier-ignore
export const EW_DX_DEVICE = {
  ...LATER_DEVICE,
  [NAME]:                                { ...EVERY_DEVICE[NAME], maxLength: 18 },
  [LOCATION]:                            { ...EVERY_DEVICE[LOCATION], maxLength: 400 },
  '/device/restart':                     { label: 'Restart', type: 'boolean', access: 'w', polled: true, disruptive: true, actsOnRead: true },
  '/device/network/ipv4/auto':           { label: 'Automatic IP address', type: 'boolean', access: 'rw', disruptive: true },
  '/device/network/ipv4/ipaddr':         { label: 'IP address', type: 'string', access: 'r', private: true },
  '/device/network/ipv4/netmask':        { label: 'Netmask', type: 'string', access: 'r', private: true },
  '/device/network/ipv4/gateway':        { label: 'Gateway', type: 'string', access: 'r', private: true },
  '/device/network/ipv4/manual_ipaddr':  { label: 'Static IP address', type: 'string', access: 'rw', disruptive: true, private: true },
  '/device/network/ipv4/manual_netmask': { label: 'Static netmask', type: 'string', access: 'rw', disruptive: true, private: true },
  '/device/network/ipv4/manual_gateway': { label: 'Static gateway', type: 'string', access: 'rw', disruptive: true, private: true },
} as const satisfies Table;

export const RESTORE = {
  label: 'Restore defaults',
  type: 'string',
  access: 'w',
  polled: true,
  disruptive: true,
  actsOnRead: true,
} as const;
