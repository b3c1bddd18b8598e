import type { NodeAPI } from 'node-red';
import { type Backup, hasSettings, invalid, isBlank, type Member, quote, readBackup, SscError } from '../../src';
import { flag } from './fields';
import { type Message, registerNode, targeted } from './node';
import type { Venues } from './venues';

const ACTIONS = ['backup', 'compare', 'restore'];

export function registerSettings(RED: NodeAPI, venues: Venues): void {
  registerNode(RED, venues, 'ssc-settings', (self) => {
    const action = isBlank(self.fields.action) ? 'backup' : ACTIONS.find((each) => each === self.fields.action);
    if (!action) {
      throw invalid(`${quote(self.fields.action)} is not an action.`, `Choose from ${ACTIONS.join(', ')}.`);
    }
    const [allowDisruptive, withNames] = [flag(self.fields, 'allowDisruptive'), flag(self.fields, 'names')];
    const source = self.source();

    const work = async ({ device }: Member, backup: Backup | undefined): Promise<Partial<Message>> => {
      if (!backup) {
        return { payload: await device.backup() };
      }
      if (action === 'compare') {
        return { payload: await device.compare(backup, { names: withNames || source.device !== undefined }) };
      }
      const { changed, skipped } = await device.restore(backup, { allowDisruptive });
      return { payload: changed, skipped };
    };

    return async (message) => {
      const backup = action === 'backup' ? undefined : readBackup(message.payload);
      const { results, misfits } = await source.venue.each(targeted(source, message), (chosen) => chosen);
      if (action === 'restore' && results.length + misfits.length > 1) {
        throw invalid(
          `A restore is for exactly one device, and the scope has ${results.length + misfits.length}.`,
          'Choose a device, or name its serial in msg.target.',
        );
      }
      const fit = action === 'restore' ? results : results.filter(({ member }) => hasSettings(member.catalog, backup));
      const outcomes = await Promise.all(
        (fit.length > 0 ? fit : results).map(async ({ member, error }) => {
          const { device, serial, room } = member.common;
          return (
            error ??
            work(member, backup).then(
              (output) => ({ ...self.clone(message), ...output, ssc: { device, serial, room } }),
              (cause: unknown) => member.withDevice(cause),
            )
          );
        }),
      );
      const outputs = outcomes.filter((each): each is Exclude<typeof each, SscError> => !(each instanceof SscError));
      self.status.value(() => `${action} ${outputs.length}`);
      self.reportAll([...outcomes.filter((each) => each instanceof SscError), ...misfits], message, outputs.length > 0);
      return outputs;
    };
  });
}
