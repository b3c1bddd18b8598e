import type { NodeAPI, NodeStatus } from 'node-red';
import { CHECK_LIMITS, type CheckResult } from '../../src';
import { numberField } from './fields';
import { scopeFor } from './message';
import { registerNode } from './node';
import type { Venues } from './venues';

const PERCENT: [number, number] = [0, 100];

export function registerCheck(RED: NodeAPI, venues: Venues): void {
  registerNode(RED, venues, 'ssc-check', (self) => {
    const limits = {
      minBattery: numberField(self.fields, 'minBattery', CHECK_LIMITS.minBattery, PERCENT),
      minHealth: numberField(self.fields, 'minHealth', CHECK_LIMITS.minHealth, PERCENT),
    };
    const devices = self.useDevices();

    return async (message) => {
      const payload = await devices.venue.check(scopeFor(devices, message), limits);
      const { text, fill } = statusOf(payload);
      self.status.value(() => text, fill);
      return Object.assign(message, { payload });
    };
  });
}

function statusOf({ ready, problems, unchecked }: CheckResult): { text: string; fill: NodeStatus['fill'] } {
  if (!ready) {
    return { text: `${problems.length} ⚠`, fill: 'red' };
  }
  if (unchecked.length > 0) {
    return { text: 'status.unchecked', fill: 'yellow' };
  }
  return { text: 'status.ready', fill: 'green' };
}
