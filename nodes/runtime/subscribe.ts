import type { NodeAPI } from 'node-red';
import { type Change, cleanAddress } from '../../src';
import { origin, statusText } from './address';
import { flag, numberField, resolved } from './fields';
import { Pacer } from './pacer';
import { type Message, registerNode } from './shell';
import type { Site } from './site';

const DAY_MS = 86_400_000;

export function registerSubscribe(RED: NodeAPI, site: Site): void {
  registerNode(RED, site, 'ssc-subscribe', (shell) => {
    const { fields } = shell;
    const target = cleanAddress(resolved(fields.address ?? ''));
    const [sendInitial, sendUnknown] = [flag(fields, 'initial', true), flag(fields, 'unknown')];
    const interval = numberField(fields, 'minInterval', 0, [0, DAY_MS]);
    const { device } = shell.unit();
    const pacer = new Pacer(interval, ({ address, value, previous, initial }) => {
      const ssc = origin(device, address, value);
      ssc.previous = previous;
      ssc.initial = initial;
      const message: Message = { topic: address, payload: value, ssc };
      shell.node.send(message);
    });
    const hear = (change: Change): void => {
      if ((sendInitial || !change.initial) && (sendUnknown || change.value !== null)) pacer.offer(change);
      shell.status.value(() => statusText(device, change.address, change.value));
    };
    shell.onClose(() => pacer.flush());
    shell.whenStarted(() =>
      shell.onClose(device.subscribe(target, hear, (error) => shell.report(error, { topic: error.address }))),
    );
  });
}
