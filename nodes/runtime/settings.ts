import type { NodeAPI } from 'node-red';
import {
  type Backup,
  type HostTarget,
  invalid,
  isBlank,
  mapPaced,
  quote,
  readBackup,
  revise,
  type SscDevice,
  SscError,
  withSettings,
} from '../../src';
import { flag, resolved } from './fields';
import { type Message, scopeFor } from './message';
import { registerNode } from './node';
import type { Venues } from './venues';

const ACTIONS = ['backup', 'compare', 'restore'] as const;

type SettingsAction = (typeof ACTIONS)[number];

export function registerSettings(RED: NodeAPI, venues: Venues): void {
  registerNode(RED, venues, 'ssc-settings', (self) => {
    const action = parseSettingsAction(resolved(self.fields.action));
    const allowDisruptive = flag(self.fields, 'allowDisruptive');
    const withNames = flag(self.fields, 'names');
    const devices = self.useDevices();
    // Names and frequencies differ from unit to unit, so in a group they count only when asked for.
    const names = withNames || devices.entryId !== undefined;

    const work = async (device: SscDevice, backup: Backup | undefined): Promise<Partial<Message>> => {
      if (!backup) {
        return { payload: await device.backup() };
      }
      if (action === 'compare') {
        const { differences, skipped } = await device.compareFully(backup, { names });
        return { payload: differences, skipped };
      }
      const { changed, skipped } = await device.restore(backup, { allowDisruptive });
      return { payload: changed, skipped };
    };

    const workOn = async (
      target: HostTarget,
      backup: Backup | undefined,
      message: Message,
    ): Promise<Message | SscError> => {
      if (target.error) {
        return target.error;
      }
      if (action === 'restore' && target.otherRoom) {
        const remedy = 'A restore is for the whole device, so name its serial in msg.target, with no room.';
        return target.withDevice(invalid(`It also serves ${target.otherRoom}.`, remedy));
      }
      const { label, serial = null, room = null } = target.summary();
      try {
        const output = await work(target.device, backup);
        return { ...self.clone(message), ...output, ssc: { device: label, serial, room } };
      } catch (cause) {
        return target.withDevice(cause);
      }
    };

    return async (message) => {
      const backup = action === 'backup' ? undefined : readBackup(message.payload);
      const { results, errors: otherErrors } = await devices.venue.forEachDevice(
        scopeFor(devices, message),
        (target) => target,
      );
      if (action === 'restore') {
        assertOneDevice(results.filter(({ speaksForDevice }) => speaksForDevice).length, otherErrors);
      }
      const targets = withSettings(results, backup);
      const outcomes = await mapPaced(targets, (target) => workOn(target, backup, message));
      const errors = outcomes.filter((outcome) => outcome instanceof SscError);
      const outputs = outcomes.filter((outcome): outcome is Message => !(outcome instanceof SscError));
      self.status.value(() => `${action} ${outputs.length}`);
      self.reportAll([...errors, ...otherErrors], message, outputs);
      return outputs;
    };
  });
}

function parseSettingsAction(field: unknown): SettingsAction {
  if (isBlank(field)) {
    return 'backup';
  }
  const action = ACTIONS.find((each) => each === field);
  if (!action) {
    throw invalid(`${quote(field)} is not an action.`, `Choose from ${ACTIONS.join(', ')}.`);
  }
  return action;
}

/** What else was meant might be a second device. */
function assertOneDevice(count: number, otherErrors: readonly SscError[]): void {
  if (otherErrors[0]) {
    throw revise(otherErrors[0], { note: 'Nothing was restored, since a restore is for exactly one device.' });
  }
  if (count > 1) {
    throw invalid(
      `A restore is for exactly one device, and the scope has ${count}.`,
      'Choose a device, or name its serial in msg.target.',
    );
  }
}
