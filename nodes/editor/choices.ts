import {
  type AddressSpec,
  Catalog,
  CHANNEL,
  cleanAddress,
  isReadable,
  isWritable,
  productOf,
  PRODUCTS,
  searchLabels,
} from '../../src/browser';
import { labelText, searchWords, t } from './words';

/** What a node does with its address. */
export type Operation = 'get' | 'set' | 'subscribe';

/** One line of the picker: an address, or the same address on all channels. */
export interface Choice {
  address: string;
  spec: AddressSpec;
  channel?: number | 'all';
}

const SUPPORTS: Record<Operation, (spec: AddressSpec) => boolean> = {
  get: isReadable,
  set: isWritable,
  subscribe: (spec) => isReadable(spec) && !(spec.disruptive && spec.polled),
};

/** The catalogues of these products, or of all if none is known. Those with the most channels come first. */
function catalogsOf(productCodes: unknown): Catalog[] {
  const codes = [productCodes].flat().filter((code) => typeof code === 'string');
  const known = codes.flatMap((code) => productOf(code) ?? []);
  const models = known.length > 0 ? known : Object.values(PRODUCTS);
  return models.toSorted((a, b) => b.channels - a.channels).map((model) => Catalog.of(model));
}

function choicesOfSpec(spec: AddressSpec, catalog: Catalog): Choice[] {
  const isOneOfSeveralChannels = catalog.channels > 1 && spec.channel !== undefined;
  if (!isOneOfSeveralChannels) {
    return [{ address: spec.address, spec }];
  }
  return [
    { address: spec.template.replace(CHANNEL, '*'), spec, channel: 'all' },
    { address: spec.address, spec, channel: spec.channel },
  ];
}

/** What a model offers, or any of several; for an unknown one, what any does. */
export function choicesFor(productCodes: unknown, operation: Operation): Choice[] {
  const byAddress = new Map<string, Choice>();
  for (const catalog of catalogsOf(productCodes)) {
    const specs = [...catalog.specs.values()].filter(SUPPORTS[operation]);
    for (const choice of specs.flatMap((spec) => choicesOfSpec(spec, catalog))) {
      if (!byAddress.has(choice.address)) {
        byAddress.set(choice.address, choice);
      }
    }
  }
  return [...byAddress.values()];
}

/** Gives nothing for what cannot be an address. */
export function tryCleanAddress(text: unknown): string | undefined {
  try {
    return cleanAddress(text);
  } catch {
    return undefined;
  }
}

export function findChoice(choices: Choice[], text: unknown): Choice | undefined {
  const address = tryCleanAddress(text);
  return choices.find((choice) => choice.address === address);
}

export function channelText({ channel }: Choice): string {
  if (channel === undefined) {
    return '';
  }
  return channel === 'all' ? t('picker.allChannels') : t('picker.channel', { n: channel });
}

export function searchChoices(choices: Choice[], query: string): Choice[] {
  return searchLabels(choices, query, (choice) => `${searchWords(choice.spec.label)} ${channelText(choice)}`);
}

/** A bare word is a search, unless some model has it as an address. */
export function isAddress(text: unknown): boolean {
  if (tryCleanAddress(text) === undefined) {
    return false;
  }
  const isBareWord = !/[/*]/.test(String(text));
  return !isBareWord || findChoice(choicesFor(undefined, 'get'), text) !== undefined;
}

/** The choice behind a node's address, as far as its device node tells. */
export function choiceOf(node: EditorNode, operation: Operation): Choice | undefined {
  const device = RED.nodes.node(node.device);
  return findChoice(choicesFor(device?.product, operation), node.address);
}

/** A node's address in words, for its label. */
export function addressText(node: EditorNode, operation: Operation): string {
  const choice = choiceOf(node, operation);
  if (!choice) {
    return tryCleanAddress(node.address) ?? 'msg.topic';
  }
  return [labelText(choice.spec.label), channelText(choice)].filter(Boolean).join(', ');
}
