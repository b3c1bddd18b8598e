import type { NodeAPI } from 'node-red';
import {
  type EventName,
  isBlank,
  parseEvent,
  positionOf,
  THRESHOLD_RANGES,
  type Thresholds,
  THRESHOLDS,
  type VenueEvent,
  WHOLE_DEVICE,
} from '../../src';
import { type Fields, flag, numberField } from './fields';
import { fileOfNode } from './files';
import { registerNode, type SscNode } from './node';
import type { NodeDevices, Venues } from './venues';

export function registerTrigger(RED: NodeAPI, venues: Venues): void {
  registerNode(RED, venues, 'ssc-trigger', (self) => {
    const alarmFile = flag(self.fields, 'once') ? fileOfNode(RED, 'ssc-triggers', self.node.id) : undefined;
    const options = { events: eventsOf(self.fields.events), ...thresholdsOf(self.fields), alarmFile };
    const devices = self.useDevices();
    const { venue, scope, entryId } = devices;

    const send = ({ event, state, initial }: VenueEvent): void => {
      const position = positionOf(state);
      const message = { topic: event, payload: state, initial };
      self.node.send(message);
      if (event !== 'state' && event !== 'removed') {
        self.status.value(() => (position === WHOLE_DEVICE ? event : `${event} ${position}`));
      }
    };

    self.whenStarted(() => {
      if (entryId !== undefined && scope.namesPositions) {
        self.onClose(reportMissingChannel(self, devices));
      }
      self.reportInvalidEntries(devices);
      self.onClose(venue.watch(scope, options, send));
    });
  });
}

/** A list, or one text with commas. */
function eventsOf(field: unknown): EventName[] {
  if (isBlank(field)) {
    return [];
  }
  const names = typeof field === 'string' ? field.split(',').map((name) => name.trim()) : [field].flat();
  return names.map(parseEvent);
}

function thresholdsOf(fields: Fields): Thresholds {
  const thresholds = { ...THRESHOLDS };
  for (const name of Object.keys(THRESHOLDS) as (keyof Thresholds)[]) {
    thresholds[name] = numberField(fields, name, THRESHOLDS[name], THRESHOLD_RANGES[name]);
  }
  return thresholds;
}

/** A trigger on a channel that its device lacks would never fire. This looks out for that, until the returned function is called. */
function reportMissingChannel(self: SscNode, { venue, scope }: NodeDevices): () => void {
  return venue.follow(scope, (entry) => {
    const { device } = entry;
    const check = (): void => {
      if (device.status === 'online' && entry.lacksPositions()) {
        self.report(venue.explainNoMatch(scope));
      }
    };
    if (scope.needsNames) {
      return entry.watchNames(check);
    }
    check();
    device.on('status', check);
    return () => device.off('status', check);
  });
}
