import {
  Catalog,
  CHANNEL,
  cleanAddress,
  type AddressSpec,
  isReadable,
  isWritable,
  productOf,
  PRODUCTS,
  searchLabels,
} from '../../src/browser';
import { labelText, searchWords, t } from './words';

export type Use = 'get' | 'set' | 'subscribe';

/** One line of the picker: an address, or the same address on all channels. */
export interface Choice {
  address: string;
  entry: AddressSpec;
  channel?: number | 'all';
}

const USABLE: Record<Use, (entry: AddressSpec) => boolean> = {
  get: isReadable,
  set: isWritable,
  subscribe: (entry) => isReadable(entry) && !(entry.disruptive && entry.polled),
};

/** What a model offers, or any of several; for an unknown one, what any does. */
export function choicesFor(product: unknown, use: Use): Choice[] {
  const known = [product].flat().flatMap((each) => productOf(typeof each === 'string' ? each : undefined) ?? []);
  const choices = new Map<string, Choice>();
  for (const model of (known.length > 0 ? known : Object.values(PRODUCTS)).toSorted(
    (a, b) => b.channels - a.channels,
  )) {
    for (const entry of [...Catalog.of(model).specs.values()].filter(USABLE[use])) {
      const several = model.channels > 1 && entry.channel !== undefined;
      const all: Choice[] = several ? [{ address: entry.template.replace(CHANNEL, '*'), entry, channel: 'all' }] : [];
      for (const choice of [...all, { address: entry.address, entry, channel: several ? entry.channel : undefined }]) {
        if (!choices.has(choice.address)) {
          choices.set(choice.address, choice);
        }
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

export function search(choices: Choice[], query: string): Choice[] {
  return searchLabels(choices, query, (choice) => `${searchWords(choice.entry.label)} ${channelText(choice)}`);
}

/** A bare word is a search, unless some model has it as an address. */
export function isAddress(text: unknown): boolean {
  return (
    tidy(text) !== undefined && (/[/*]/.test(String(text)) || find(choicesFor(undefined, 'get'), text) !== undefined)
  );
}

/** The choice behind a node's address, as far as its device node tells. */
export function choiceOf(node: EditorNode, use: Use): Choice | undefined {
  return find(choicesFor(RED.nodes.node(node.device)?.product, use), node.address);
}

/** A node's address in words, for its label. */
export function addressText(node: EditorNode, use: Use): string {
  const choice = choiceOf(node, use);
  if (!choice) {
    return tidy(node.address) ?? 'msg.topic';
  }
  return [labelText(choice.entry.label), channelText(choice)].filter(Boolean).join(', ');
}
