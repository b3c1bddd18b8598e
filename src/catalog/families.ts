// Apart from the products, so that the board's page gets the words for warnings without the tables of SSCv2.
import { CEILING } from './ceiling';
import { CHARGER } from './charger';
import { EW_DX } from './ew-dx';
import { EW_DX_CHARGER } from './ew-dx-charger';
import { MULTI_CHANNEL } from './multi-channel';
import { RACK } from './rack';
import type { Family } from './roles';
import { meaningIn } from './warnings';

/** Those of SSC v1, in the order in which their signatures are tried. */
export const FAMILIES: readonly Family[] = [MULTI_CHANNEL, RACK, CHARGER, EW_DX, EW_DX_CHARGER, CEILING];

const WARNINGS = FAMILIES.flatMap(({ table }) =>
  Object.entries(table).flatMap(([address, { options = [] }]) => (address.endsWith('/warnings') ? options : [])),
);

/** A device's warning in plain words, if they are known. */
export function warningInWords(warning: string): string {
  return meaningIn(WARNINGS, warning) ?? warning;
}
