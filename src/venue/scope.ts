import type { Catalog } from '../catalog/models';
import { parseSerial } from '../protocol/endpoint';
import { invalid } from '../protocol/error';
import { quote } from '../protocol/text';
import { isTree } from '../protocol/value';
import { positionsOf } from './readings';
import type { Action } from './state';

/** Which part of the given devices an action is for. */
export interface Scope {
  serial?: string;
  position?: number;
  /** Set if the position was named as one or the other. */
  kind?: 'channel' | 'bay';
}

/** Reads the number of a channel or bay. Blank means all. */
export function parsePosition(input: unknown): number | undefined {
  const text = typeof input === 'string' ? input.trim() : input;
  if (text === undefined || text === null || text === '') return undefined;
  const number = typeof text === 'string' && /^\d+$/.test(text) ? Number(text) : text;
  if (typeof number === 'number' && Number.isInteger(number) && number >= 1) return number;
  throw invalid(`${quote(input)} is not a channel or bay. Give a number from 1, or leave it blank for all.`);
}

/** Narrows `position` by a message's target. A target that cannot be read is refused, since ignoring it would widen the action. */
export function narrow(position: number | undefined, target: unknown): Scope {
  if (target === undefined || target === null) return { position };
  const remedy = 'Give { serial, channel } or { serial, bay }, or a state from a trigger.';
  const given = isTree(target) ? ['serial', 'channel', 'bay'].filter((key) => key in target) : [];
  if (!isTree(target) || (given.length === 0 && Object.keys(target).length > 0))
    throw invalid(`${quote(target)} is not a target. ${remedy}`);
  const [serial, channel, bay] = [parseSerial(target.serial), parsePosition(target.channel), parsePosition(target.bay)];
  if (given.includes('serial') && serial === undefined) throw invalid(`The target's serial is empty. ${remedy}`);
  if (channel && bay) throw invalid(`The target names both a channel and a bay. ${remedy}`);
  const named = channel ?? bay;
  if (!serial && !named && given.length > 0) throw invalid(`The target's ${given.join(' and ')} is empty. ${remedy}`);
  if (named && position && named !== position) {
    throw invalid(
      `The target is number ${named}, and this node is limited to number ${position}. Clear the node's channel to allow both.`,
    );
  }
  return { serial, position: named ?? position, kind: channel ? 'channel' : bay ? 'bay' : undefined };
}

/** Why a model cannot take the action within the scope, if it cannot. */
export function obstacle(catalog: Catalog, action: Action, { position, kind }: Scope): string | undefined {
  const { roles } = catalog.family;
  if (action === 'standby' || action === 'wake')
    return roles.standby ? undefined : 'It has no standby. Choose a multi-channel receiver.';
  if (action !== 'read' && action !== 'identify' && !roles.mute)
    return 'It has no microphone channels. Choose a receiver.';
  if (!roles.mute && !roles.docked) return 'It is no SpeechLine receiver or charger. Use a get or set node for it.';
  const own = catalog.bays > 0 ? 'bay' : 'channel';
  if ((kind ?? own) !== own || positionsOf(catalog, position).length === 0) {
    return `It has no ${kind ?? own} ${position}. Choose a ${own} from 1 to ${catalog.channels || catalog.bays}.`;
  }
  return undefined;
}
