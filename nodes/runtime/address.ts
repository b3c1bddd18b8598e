import {
  type AddressSpec,
  cleanAddress,
  invalid,
  isBlank,
  isPattern,
  isTree,
  meansNoSuchAddress,
  type Member,
  sscError,
  SscError,
  type Target,
  type Value,
} from '../../src';
import { type Fields, resolved } from './fields';
import { type Message, type SscNode, targeted } from './node';
import type { NodeScope } from './venues';

/** Gives the address for a message: the node's own, else `msg.topic`. */
export function addressSource(fields: Fields): (message: Message) => string {
  const own = isBlank(fields.address) ? undefined : cleanAddress(resolved(fields.address));
  return ({ topic }) => {
    if (own === undefined && isBlank(topic)) {
      throw invalid('There is no address.', 'Choose one in the node, or set msg.topic.');
    }
    return own ?? cleanAddress(topic);
  };
}

/** For a pattern, the first of its addresses stands for all, provided that they are alike. */
function entryOf(member: Member, address: string, value: Value): AddressSpec | undefined {
  const entries = member.catalog?.specs;
  if (!isTree(value) || !isPattern(address)) {
    return entries?.get(address);
  }
  const [first, ...rest] = Object.keys(value).map((each) => entries?.get(each));
  return rest.every((entry) => entry?.template === first?.template) ? first : undefined;
}

/** The members of `msg.ssc` that get, set and subscribe share. */
export function origin(member: Member, address: string, value: Value): Record<string, unknown> {
  const entry = entryOf(member, address, value);
  return {
    device: member.label,
    serial: member.serial ?? null,
    room: member.room ?? null,
    channel: isPattern(address) ? null : (entry?.channel ?? null),
    address,
    label: entry?.label ?? null,
    unit: entry?.unit ?? null,
  };
}

export function statusText(member: Member, address: string, value: Value): string {
  if (value === null) {
    return 'status.unknown';
  }
  const unit = entryOf(member, address, value)?.unit;
  const items = isTree(value) ? Object.values(value) : [value].flat();
  return `${items.map((item) => (typeof item === 'string' ? item : JSON.stringify(item))).join(', ') || '[]'}${unit ? ` ${unit}` : ''}`;
}

/** Whether an address is one of the chosen channels', or of none. */
export function isMeant(member: Member, address: string, covers: (channel: number) => boolean): boolean {
  const channel =
    member.catalog?.specs.get(address)?.channel ?? (Number(/\/[rt]x(\d+)\//.exec(address)?.[1]) || undefined);
  return channel === undefined || covers(channel);
}

export function lacksAddress(error: unknown): boolean {
  return error instanceof SscError && meansNoSuchAddress(error.code) && Object.keys(error.values ?? {}).length === 0;
}

/**
 * Does a get or a set, and gives a message for each device. On one device node `msg.target` is ignored, since flows from
 * before there were scopes may carry anything there. In a group, a device that lacks the address is passed over.
 */
export async function onEach(
  self: SscNode,
  source: NodeScope,
  message: Message,
  address: string,
  call: (chosen: Target, only: (address: string) => boolean) => Promise<Partial<Message>>,
): Promise<Message[]> {
  const [member] = source.device === undefined ? [] : source.venue.roster.find(`id ${source.device}`);
  if (member) {
    return [
      Object.assign(
        message,
        { topic: address },
        await call({ member, positions: [], wholeDevice: true, errand: {} as Target['errand'] }, () => true),
      ),
    ];
  }
  const lacking: SscError[] = [];
  const { results, misfits } = await source.venue.each(targeted(source, message), async (chosen) => {
    const only = (each: string): boolean =>
      chosen.wholeDevice || isMeant(chosen.member, each, (channel) => chosen.positions.includes(channel));
    const known = chosen.member.catalog?.specs;
    // Of a device that is away, only its table can tell.
    if (chosen.error) {
      return known?.size && !isPattern(address) && !known.has(address) ? undefined : chosen.error;
    }
    if (!isPattern(address) && !only(address)) {
      return undefined;
    }
    return call(chosen, only).catch((error: unknown) =>
      lacksAddress(error) ? void lacking.push(error as SscError) : chosen.member.withDevice(error),
    );
  });
  const errors = [...results.filter((result) => result instanceof SscError), ...misfits];
  const outputs = results.flatMap((result) =>
    result && !(result instanceof SscError) ? Object.assign(self.clone(message), { topic: address }, result) : [],
  );
  if (outputs.length + errors.length === 0) {
    throw noDeviceHas(address, lacking[0]);
  }
  self.reportAll(errors, message, outputs.length > 0);
  return outputs;
}

/** `refusal` is what one of the devices has answered. */
function noDeviceHas(address: string, refusal: SscError | undefined): SscError {
  const reason = `No device in the scope has ${address}.`;
  if (!refusal) {
    return sscError(404, reason, 'Check the address and the channel.');
  }
  return new SscError(404, `${reason} ${refusal.message}`, { reason, remedy: refusal.remedy });
}
