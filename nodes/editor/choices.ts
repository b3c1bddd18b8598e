import {
  type AddressSpec,
  ALL_PRODUCTS,
  Catalog,
  CHANNEL,
  cleanAddress,
  isReadable,
  isWritable,
  isSecureHost,
  type Product,
  productAt,
  searchLabels,
  SECURE_PRODUCTS,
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

/** What decides the addresses of a device: an EW-DX has others on Secure. */
export type DeviceKind = Readonly<Record<string, unknown>> | { host: unknown; product?: unknown };

/** The catalogues of these devices, or of all that they may be if no model is known. Those with the most channels come first. */
function catalogsOf(devices: readonly DeviceKind[]): Catalog[] {
  const known = devices.flatMap(({ host, product }) => (typeof product === 'string' && productAt(host, product)) || []);
  const areSecure = devices.length > 0 && devices.every(({ host }) => isSecureHost(host));
  const possible: Product[] = Object.values(areSecure ? SECURE_PRODUCTS : ALL_PRODUCTS);
  const models = known.length > 0 ? [...new Set(known)] : possible;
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
export function choicesFor(devices: readonly DeviceKind[], operation: Operation): Choice[] {
  const byAddress = new Map<string, Choice>();
  for (const catalog of catalogsOf(devices)) {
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

/** A field of SSCv2 that has an address of SSC v1 is offered under that, unless its own is being typed. */
export function searchChoices(choices: Choice[], query: string): Choice[] {
  const offered = /\bapi\b/i.test(query) ? choices : choices.filter(({ spec }) => !spec.hasAlias);
  return searchLabels(offered, query, (choice) => `${searchWords(choice.spec.label)} ${channelText(choice)}`);
}

/** A bare word is a search, unless some model has it as an address. */
export function isAddress(text: unknown): boolean {
  if (tryCleanAddress(text) === undefined) {
    return false;
  }
  const isBareWord = !/[/*]/.test(String(text));
  return !isBareWord || findChoice(choicesFor([], 'get'), text) !== undefined;
}

/** The choice behind a node's address, as far as its device node tells. */
export function choiceOf(node: EditorNode, operation: Operation): Choice | undefined {
  const device = RED.nodes.node(node.device);
  return findChoice(choicesFor(device ? [device] : [], operation), node.address);
}

/** A node's address in words, for its label. */
export function addressText(node: EditorNode, operation: Operation): string {
  const choice = choiceOf(node, operation);
  if (!choice) {
    return tryCleanAddress(node.address) ?? 'msg.topic';
  }
  return [labelText(choice.spec.label), channelText(choice)].filter(Boolean).join(', ');
}
