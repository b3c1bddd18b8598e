import {
  Catalog,
  CHANNEL,
  cleanAddress,
  type Entry,
  isReadable,
  isWritable,
  productOf,
  PRODUCTS,
} from '../../src/browser';
import { labelText, searchWords, t } from './words';

export type Use = 'get' | 'set' | 'subscribe';

/** One line of the picker: an address, or the same address on all channels. */
export interface Choice {
  address: string;
  entry: Entry;
  channel?: number | 'all';
}

const USABLE: Record<Use, (entry: Entry) => boolean> = {
  get: isReadable,
  set: isWritable,
  subscribe: (entry) => isReadable(entry) && !(entry.disruptive && entry.polled),
};

/** What a model offers; for an unknown one, what any does. */
export function choicesFor(product: unknown, use: Use): Choice[] {
  const known = productOf(typeof product === 'string' ? product : undefined);
  const choices = new Map<string, Choice>();
  for (const model of known ? [known] : [PRODUCTS.SLDW4CH, PRODUCTS.SLDW, PRODUCTS.CHG4N]) {
    for (const entry of [...Catalog.of(model).entries.values()].filter(USABLE[use])) {
      const several = model.channels > 1 && entry.channel !== undefined;
      const all: Choice[] = several ? [{ address: entry.template.replace(CHANNEL, '*'), entry, channel: 'all' }] : [];
      for (const choice of [...all, { address: entry.address, entry, channel: several ? entry.channel : undefined }]) {
        if (!choices.has(choice.address)) choices.set(choice.address, choice);
      }
    }
  }
  return [...choices.values()];
}

export function tidy(address: unknown): string | undefined {
  try {
    return cleanAddress(address);
  } catch {
    return undefined;
  }
}

export function find(choices: Choice[], address: unknown): Choice | undefined {
  const clean = tidy(address);
  return choices.find((choice) => choice.address === clean);
}

export function channelText({ channel }: Choice): string {
  return channel === undefined ? '' : channel === 'all' ? t('picker.allChannels') : t('picker.channel', { n: channel });
}

/** The choices in which every word of the query occurs; first those whose label has it. */
export function search(choices: Choice[], query: string): Choice[] {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  const has = (text: string): boolean => words.every((word) => text.toLowerCase().includes(word));
  const inLabel = choices.filter((choice) => has(`${searchWords(choice.entry.label)} ${channelText(choice)}`));
  const elsewhere = choices.filter((choice) =>
    has(`${searchWords(choice.entry.label)} ${channelText(choice)} ${choice.address}`),
  );
  return [...new Set([...inLabel, ...elsewhere])];
}

/** The choice behind a node's address, as far as its device node tells. */
export function choiceOf(node: EditorNode, use: Use): Choice | undefined {
  return find(choicesFor(RED.nodes.node(node.device)?.product, use), node.address);
}

/** A node's address in words, for its label. */
export function addressText(node: EditorNode, use: Use): string {
  const choice = choiceOf(node, use);
  if (!choice) return tidy(node.address) ?? 'msg.topic';
  return [labelText(choice.entry.label), channelText(choice)].filter(Boolean).join(', ');
}
