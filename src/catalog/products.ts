import { isSecureHost } from '../protocol/endpoint';
import { CEILING } from './ceiling';
import { CHARGER } from './charger';
import { EW_DX } from './ew-dx';
import { EW_DX_CHARGER } from './ew-dx-charger';
import { FAMILIES } from './families';
import { MULTI_CHANNEL } from './multi-channel';
import { RACK } from './rack';
import type { Family } from './roles';
import { CEILING_MEDIUM } from './secure/ceiling-medium';
import { SECURE_EW_DX } from './secure/ew-dx';
import type { Equipment } from './spec';

export const ALL_FAMILIES: readonly Family[] = [...FAMILIES, SECURE_EW_DX, CEILING_MEDIUM];

/** Any other SSC product. All that is known of it comes from its own schema. */
export const UNKNOWN_FAMILY: Family = { name: 'Other', table: {}, roles: {}, controls: {}, signature: [] };

/** What decides the addresses of a device. */
export interface Build {
  readonly family: Family;
  readonly channels: number;
  readonly bays: number;
  readonly equipment?: readonly Equipment[];
}

export interface Product extends Build {
  readonly model: string;
}

/** By the code that a device gives at `/device/identity/product`. */
export const PRODUCTS = {
  SLDW: { model: 'SL Rack Receiver DW', family: RACK, channels: 1, bays: 0 },
  SLDW2CH: { model: 'SL MCR 2 DW', family: MULTI_CHANNEL, channels: 2, bays: 0 },
  SLDW4CH: { model: 'SL MCR 4 DW', family: MULTI_CHANNEL, channels: 4, bays: 0 },
  CHG2N: { model: 'CHG 2N', family: CHARGER, channels: 0, bays: 2 },
  CHG4N: { model: 'CHG 4N', family: CHARGER, channels: 0, bays: 4 },
  EWDX2CH: { model: 'EW-DX EM 2', family: EW_DX, channels: 2, bays: 0 },
  EWDX2CHD: { model: 'EW-DX EM 2 Dante', family: EW_DX, channels: 2, bays: 0, equipment: ['dante'] },
  EWDX4CHD: { model: 'EW-DX EM 4 Dante', family: EW_DX, channels: 4, bays: 0, equipment: ['dante', 'booster'] },
  CHG70N: { model: 'CHG 70N', family: EW_DX_CHARGER, channels: 0, bays: 2 },
  SLCM2: { model: 'TeamConnect Ceiling 2', family: CEILING, channels: 1, bays: 0 },
} satisfies Record<string, Product>;

/** The models that speak SSCv2, by the code that they give there. */
export const SECURE_PRODUCTS = {
  EWDX2CHS: { ...PRODUCTS.EWDX2CH, family: SECURE_EW_DX },
  EWDX2CHDS: { ...PRODUCTS.EWDX2CHD, family: SECURE_EW_DX },
  EWDX4CHDS: { ...PRODUCTS.EWDX4CHD, family: SECURE_EW_DX },
  TCCM: { model: 'TeamConnect Ceiling Medium', family: CEILING_MEDIUM, channels: 1, bays: 0, equipment: ['dante'] },
} satisfies Record<string, Product>;

export const ALL_PRODUCTS = { ...PRODUCTS, ...SECURE_PRODUCTS };

/** The most channels that any known model has. */
export const MOST_CHANNELS = Math.max(...Object.values(PRODUCTS).map(({ channels }) => channels));

/** Likewise, of bays. */
export const MOST_BAYS = Math.max(...Object.values(PRODUCTS).map(({ bays }) => bays));

/** Other codes of the same models. Firmware 4 of the EW-DX adds an S. */
const SYNONYMS = new Map([
  ['EWDX2CHS', 'EWDX2CH'],
  ['EWDX2CHDS', 'EWDX2CHD'],
  ['EWDX4CHDS', 'EWDX4CHD'],
  ['TCC2', 'SLCM2'],
]);

function lookUp(products: Record<string, Product>, code: string): Product | undefined {
  return Object.hasOwn(products, code) ? products[code] : undefined;
}

/** A model as it is over SSC v1, or over SSCv2 if it has no other. */
export function productOf(code: string | null | undefined): Product | undefined {
  return lookUp(ALL_PRODUCTS, SYNONYMS.get(code ?? '') ?? code ?? '');
}

/** A model as it is over SSCv2, also by the code that it had before firmware 4. */
export function secureProductOf(code: string | null | undefined): Product | undefined {
  return lookUp(SECURE_PRODUCTS, code ?? '') ?? lookUp(SECURE_PRODUCTS, `${code}S`);
}

/** A model as it is at this host. */
export function productAt(host: unknown, code: string | null | undefined): Product | undefined {
  return (isSecureHost(host) ? secureProductOf(code) : undefined) ?? productOf(code);
}

/** The family of a product code, also of some that name no known model. The ew D1 would pass for a rack receiver. */
export function familyOf(code: string | null | undefined): Family | undefined {
  const product = productOf(code);
  if (product) {
    return product.family;
  }
  if (code?.startsWith('EWDX')) {
    return EW_DX;
  }
  return code === 'EWD1' ? UNKNOWN_FAMILY : undefined;
}

/** Whether a product of no known family is a loudspeaker or a charger, as far as its code tells. */
export function hasNoMicrophoneByCode(code: string | null | undefined): boolean {
  return /^(KH|CHG|L ?6000)/i.test(code ?? '');
}

/** Likewise, whether it is a receiver or a microphone. */
export function hasMicrophoneByCode(code: string | null | undefined): boolean {
  return /^(EW|EM|SL|TC|MCR)/i.test(code ?? '');
}

/** A family's name as it stands inside a sentence: "rack receiver". A first word with more capitals stays: "EW-DX", "TeamConnect". */
export function nameInSentence({ name }: Family): string {
  return name.replace(/^[A-Z](?=[a-z-]*( |$))/, (letter) => letter.toLowerCase());
}

/** Further causes of silence for a device at this host: of this family, or of any if it has never said what it is. */
export function causesOfSilence(host = '', family?: Family): string[] {
  if (isSecureHost(host)) {
    return [
      'With https://, it needs third-party access switched on in Control Cockpit, and on an EW-DX set to Secure.',
    ];
  }
  return (family ? [family] : FAMILIES).flatMap(({ silence }) => silence ?? []);
}
