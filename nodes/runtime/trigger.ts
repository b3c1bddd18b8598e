import type { NodeAPI } from 'node-red';
import {
  type EventName,
  EVENTS,
  invalid,
  obstacle,
  parsePosition,
  positionOf,
  quote,
  THRESHOLD_RANGES,
  THRESHOLDS,
  type Thresholds,
  type Unit,
  USUAL_EVENTS,
} from '../../src';
import { type Fields, isBlank, numberField, resolved } from './fields';
import { registerNode, type Shell } from './shell';
import type { Site } from './site';

function eventsOf(field: unknown): readonly EventName[] {
  const names: unknown[] = isBlank(field)
    ? []
    : typeof field === 'string'
      ? field.split(',').map((name) => name.trim())
      : [field].flat();
  const events = names.map((name) => {
    const event = EVENTS.find((known) => known === name);
    if (!event) throw invalid(`${quote(name)} is not an event. Choose from ${EVENTS.join(', ')}.`);
    return event;
  });
  return events.length > 0 ? events : USUAL_EVENTS;
}

function thresholdsOf(fields: Fields): Thresholds {
  const thresholds = { ...THRESHOLDS };
  for (const name of Object.keys(THRESHOLDS) as (keyof Thresholds)[])
    thresholds[name] = numberField(fields, name, THRESHOLDS[name], THRESHOLD_RANGES[name]);
  return thresholds;
}

/** A trigger on a channel that the device lacks would look well and never fire. */
function checkPosition(shell: Shell, { device }: Unit, position: number): void {
  const check = (): void => {
    const reason =
      device.status === 'online' && device.identity && obstacle(device.identity.catalog, 'read', { position });
    if (reason) shell.report(device.explain(invalid(reason)));
  };
  check();
  device.on('status', check);
  shell.onClose(() => device.off('status', check));
}

export function registerTrigger(RED: NodeAPI, site: Site): void {
  registerNode(RED, site, 'ssc-trigger', (shell) => {
    const { fields } = shell;
    const options = {
      position: parsePosition(resolved(fields.channel)),
      events: eventsOf(fields.events),
      thresholds: thresholdsOf(fields),
    };
    const unit = shell.unitOrAll();
    // Any of the other devices may be the charger in which this device's microphones sit.
    shell.onClose(site.useAll());
    shell.whenStarted(() => {
      if (unit && options.position) checkPosition(shell, unit, options.position);
      if (!unit) for (const failure of site.failures) shell.report(failure);
      const stop = site.venue.watch({ ...options, unit }, ({ event, state }) => {
        const position = positionOf(state);
        shell.node.send({ topic: event, payload: state });
        if (event !== 'state') shell.status.value(() => (position ? `${event} ${position}` : event));
      });
      shell.onClose(stop);
    });
  });
}
