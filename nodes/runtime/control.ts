import type { NodeAPI } from 'node-red';
import { narrow, parseAction, parsePosition } from '../../src';
import { flag, isBlank, resolved } from './fields';
import { registerNode } from './shell';
import type { Site } from './site';

export function registerControl(RED: NodeAPI, site: Site): void {
  registerNode(RED, site, 'ssc-control', (shell) => {
    const { fields } = shell;
    const ownAction = isBlank(fields.action) ? undefined : parseAction(fields.action);
    const position = parsePosition(resolved(fields.channel));
    const allowDisruptive = flag(fields, 'allowDisruptive');
    const unit = shell.unitOrAll();
    return async (message) => {
      const action =
        ownAction ?? parseAction(Buffer.isBuffer(message.payload) ? message.payload.toString() : message.payload);
      const scope = narrow(position, message.target);
      const report = await site.control.run({
        action,
        scope,
        allowDisruptive,
        units: unit ? [unit] : [...site.venue.units],
      });
      const errors = [...report.errors, ...(unit || scope.serial ? [] : site.failures)];
      // With nothing to send, the last error is the one that ends the message.
      const last = report.states.length === 0 ? errors.pop() : undefined;
      shell.status.value(() => action);
      for (const error of errors) shell.report(error, RED.util.cloneMessage(message));
      if (last) throw last;
      return Object.assign(message, { payload: report.states });
    };
  });
}
