import { DEFAULT_PORT } from '../../protocol/endpoint';
import { plainDigits } from './inventory-cells';
import { hasSwitchColumn } from './inventory-columns';
import { itemOf } from './inventory-rows';
import type { Table } from './inventory-table';

/** No switch has more, and a port that is forwarded to a device is nearly always higher. */
const MOST_PORTS_OF_A_SWITCH = 128;

/** Whether the column Port says where each device is plugged in, as in a list of the network's staff. */
export function hasPortsOfSwitches({ header, rows }: Table): boolean {
  const [index] = header.columns.get('port') ?? [];
  if (index === undefined || /udp/i.test(header.cells[index] ?? '')) {
    return false;
  }
  const items = rows.map((row) => itemOf(row, header)).filter(({ port }) => port !== undefined);
  const ports = items.map(({ port }) => Number(plainDigits(port)));
  if (ports.some((port) => port > MOST_PORTS_OF_A_SWITCH)) {
    return false;
  }
  if (hasSwitchColumn(header.cells)) {
    return true;
  }
  const halfAreTheUsualOne = ports.filter((port) => port === DEFAULT_PORT).length * 2 >= ports.length;
  if (halfAreTheUsualOne) {
    return false;
  }

  const noneIsANumber = ports.every(Number.isNaN);
  const hostsHaveTheirOwn = items.every(({ host = '' }) => /^[^:]+:\d+$/.test(host));
  // Devices behind one router share its host, and those with a host of their own need no ports that differ.
  const differWithoutNeed = new Set(ports).size > 2 && new Set(items.map(({ host }) => host)).size === items.length;
  return noneIsANumber || hostsHaveTheirOwn || differWithoutNeed;
}
