import type { NodeAPI } from 'node-red';
import { CHECK_LIMITS } from '../../src';
import { numberField } from './fields';
import { registerNode, targeted } from './node';
import type { Venues } from './venues';

export function registerCheck(RED: NodeAPI, venues: Venues): void {
  registerNode(RED, venues, 'ssc-check', (self) => {
    const limit = (name: keyof typeof CHECK_LIMITS): number =>
      numberField(self.fields, name, CHECK_LIMITS[name], [0, 100]);
    const limits = { minBattery: limit('minBattery'), minHealth: limit('minHealth') };
    const source = self.source();

    return async (message) => {
      const payload = await source.venue.check(targeted(source, message), limits);
      self.status.value(() => (payload.ready ? 'status.ready' : `${payload.problems.length} ⚠`));
      return Object.assign(message, { payload });
    };
  });
}
