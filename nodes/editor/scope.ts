import { ParsedScope } from '../../src/browser';
import { currentValue } from './form';
import { accepts, optional } from './validators';
import { t } from './words';

/** The fields that say where a node's devices come from. */
interface SourceFields {
  allDevices?: unknown;
  venue?: unknown;
  device?: unknown;
  [other: string]: unknown;
}

export function hasSource({ allDevices, venue, device }: SourceFields): boolean {
  return allDevices === true || RED.nodes.node(device) !== undefined || RED.nodes.node(venue) !== undefined;
}

function validSource(this: EditorNode, _value: unknown, _options: unknown): boolean | string {
  // These may serve nothing but other buildings.
  if (this.type === 'ssc-board' || this.type === 'ssc-bridge') {
    return true;
  }
  const fields = {
    allDevices: currentValue(this, 'allDevices'),
    venue: currentValue(this, 'venue'),
    device: currentValue(this, 'device'),
  };
  return hasSource(fields) || t('invalid.device');
}

export const validChannel = optional(
  'channel',
  accepts((channel) => ParsedScope.ofFields({ channel })),
);

/** The fields with which a node says which devices, rooms and channels it is for. */
export const SCOPE_FIELDS: Record<string, FieldDefinition> = {
  venue: { value: '', type: 'ssc-venue', required: false, validate: () => true },
  device: { value: '', type: 'ssc-device', required: false, validate: validSource },
  allDevices: { value: false },
  room: { value: '' },
  channel: { value: '', validate: validChannel },
};
