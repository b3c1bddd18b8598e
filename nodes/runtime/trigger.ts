import type { NodeAPI } from 'node-red';
import {
  type EventName,
  EVENTS,
  invalid,
  invalidEntriesIn,
  isBlank,
  noMatch,
  positionOf,
  quote,
  THRESHOLD_RANGES,
  type Thresholds,
  THRESHOLDS,
} from '../../src';
import { type Fields, numberField } from './fields';
import { registerNode, type SscNode } from './node';
import type { NodeScope, Venues } from './venues';

function eventsOf(field: unknown): readonly EventName[] {
  const names: unknown[] = isBlank(field)
    ? []
    : typeof field === 'string'
      ? field.split(',').map((name) => name.trim())
      : [field].flat();
  return names.map((name) => {
    const event = EVENTS.find((known) => known === name);
    if (!event) {
      throw invalid(`${quote(name)} is not an event.`, `Choose from ${EVENTS.join(', ')}.`);
    }
    return event;
  });
}

function thresholdsOf(fields: Fields): Thresholds {
  const thresholds = { ...THRESHOLDS };
  for (const name of Object.keys(THRESHOLDS) as (keyof Thresholds)[]) {
    thresholds[name] = numberField(fields, name, THRESHOLDS[name], THRESHOLD_RANGES[name]);
  }
  return thresholds;
}

/** A trigger on a channel that its device lacks would never fire. */
function checkChannel(self: SscNode, { venue, selector }: NodeScope): void {
  const stop = venue.follow(selector, (member) => {
    const check = (): void => {
      const lacks = member.catalog?.positions.every((n) => member.hasInScope(n, selector) === false);
      if (member.status === 'online' && lacks) {
        self.report(noMatch(venue.roster, selector));
      }
    };
    if (selector.needsNames) {
      return member.feed.observe({ only: ['name'] }, check);
    }
    check();
    member.device.on('status', check);
    return () => member.device.off('status', check);
  });
  self.onClose(stop);
}

export function registerTrigger(RED: NodeAPI, venues: Venues): void {
  registerNode(RED, venues, 'ssc-trigger', (self) => {
    const options = { events: eventsOf(self.fields.events), ...thresholdsOf(self.fields) };
    const source = self.source();
    const { venue, selector } = source;
    self.whenStarted(() => {
      if (source.device !== undefined && selector.positions.length > 0) {
        checkChannel(self, source);
      }
      for (const misfit of invalidEntriesIn(venue.roster, selector)) {
        self.report(misfit);
      }
      const stop = venue.watch(selector, options, ({ event, state }) => {
        const position = positionOf(state);
        self.node.send({ topic: event, payload: state });
        if (event !== 'state' && event !== 'removed') {
          self.status.value(() => (position ? `${event} ${position}` : event));
        }
      });
      self.onClose(stop);
    });
  });
}
