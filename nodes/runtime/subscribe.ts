import type { NodeAPI } from 'node-red';
import { type Change, cleanAddress, type Member, invalidEntriesIn } from '../../src';
import { isMeant, lacksAddress, origin, statusText } from './address';
import { flag, numberField, resolved } from './fields';
import { Pacer } from './pacer';
import { type Message, registerNode } from './node';
import type { Venues } from './venues';

const DAY_MS = 86_400_000;

export function registerSubscribe(RED: NodeAPI, venues: Venues): void {
  registerNode(RED, venues, 'ssc-subscribe', (self) => {
    const { fields } = self;
    const target = cleanAddress(resolved(fields.address ?? ''));
    const [sendInitial, sendUnknown] = [flag(fields, 'initial', true), flag(fields, 'unknown')];
    const interval = numberField(fields, 'minInterval', 0, [0, DAY_MS]);
    const { venue, selector, device } = self.source();

    const listen = (member: Member): (() => void) => {
      const pacer = new Pacer(interval, ({ address, value, previous, initial }) => {
        const ssc = origin(member, address, value);
        ssc.previous = previous;
        ssc.initial = initial;
        const message: Message = { topic: address, payload: value, ssc };
        self.node.send(message);
      });
      const covers = (channel: number): boolean =>
        selector.coversPosition('channel', channel, member.nameOf(channel)) === true;
      // In a group, a device that lacks the address gives `null` first and its error at once after that.
      let first: NodeJS.Immediate | undefined;
      const hear = (change: Change): void => {
        if (selector.positions.length > 0 && !isMeant(member, change.address, covers)) {
          return;
        }
        if ((sendInitial || !change.initial) && (sendUnknown || change.value !== null)) {
          pacer.offer(change);
        }
        self.status.value(() => statusText(member, change.address, change.value));
      };
      const begin = (): (() => void) =>
        member.device.subscribe(
          target,
          (change) =>
            device === undefined && change.value === null && change.initial
              ? (first = setImmediate(hear, change))
              : hear(change),
          (error) =>
            device === undefined && lacksAddress(error)
              ? clearImmediate(first)
              : self.report(error, { topic: error.address }),
        );
      let stop = selector.needsNames ? undefined : begin();
      const stopNames = selector.needsNames
        ? member.feed.observe({ only: ['name'] }, (readings) => void (readings && (stop ??= begin())))
        : undefined;
      return () => {
        stop?.();
        stopNames?.();
        pacer.flush();
      };
    };
    self.whenStarted(() => {
      for (const misfit of invalidEntriesIn(venue.roster, selector)) {
        self.report(misfit);
      }
      self.onClose(venue.follow(selector, listen));
    });
  });
}
