import german from '../../locales/de/ssc.json';
import english from '../../locales/en-US/ssc.json';
import { ALL_FAMILIES } from '../catalog/products';
import type { Family } from '../catalog/roles';
import { searchLabels, wordsOf } from '../catalog/search';
import { CHANNEL, type Spec } from '../catalog/spec';
import { allowedValues } from '../catalog/spelling';
import { invalid, type SscError } from '../protocol/error';
import { nearest, shorten } from '../protocol/text';
import type { CommonFlags } from './flags';
import { printJson, printTable } from './output';

const LONGEST_VALUES = 40;

/** An address of a family, with `*` for its channel. */
type FamilyAddress = Spec & { address: string; family: string };

/** Searches the catalogue as the picker in Node-RED does. */
export function listAddresses(words: string[], { json }: CommonFlags): void {
  const all = ALL_FAMILIES.flatMap(addressesOfFamily);
  const query = words.join(' ');
  const found = searchLabels(all, query, ({ label }) => wordsOf(label, [english, german]));
  if (found.length === 0) {
    throw noAddressMatches(query, all);
  }
  if (json) {
    printJson(found.map(asJson));
  } else {
    printTable([['Address', 'Label', 'Access', 'Values', 'Family'], ...found.map(asRow)]);
  }
}

function addressesOfFamily({ name, table }: Family): FamilyAddress[] {
  const values = Object.entries(table).filter(([, spec]) => spec.type !== 'meta');
  return values.map(([template, spec]) => ({ address: template.replace(CHANNEL, '*'), family: name, ...spec }));
}

function noAddressMatches(query: string, all: readonly FamilyAddress[]): SscError {
  const knownWords = all.flatMap(({ label }) => label.toLowerCase().split(' '));
  const meant = nearest(query, knownWords);
  return invalid(
    `No address matches "${query}".`,
    meant ? `Did you mean "${meant}"?` : 'Try a word such as battery, gain or mute.',
  );
}

function asJson({ address, family, label, type, access, unit }: FamilyAddress): object {
  return { address, family, label, type, access, unit: unit ?? null };
}

function asRow(spec: FamilyAddress): string[] {
  const values = allowedValues(spec) ?? spec.unit ?? spec.type;
  return [spec.address, spec.label, spec.access, shorten(values, LONGEST_VALUES), spec.family];
}
