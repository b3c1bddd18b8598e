import { CHARGER } from './charger';
import { EVERY_DEVICE } from './common';
import { MULTI_CHANNEL } from './multi-channel';
import { RACK } from './rack';
import { CHANNEL, type Family, type Roles, type Spec } from './spec';

export const FAMILIES: readonly Family[] = [RACK, MULTI_CHANNEL, CHARGER];

/** For an SSC product that belongs to none of the families. */
export const OTHER_FAMILY: Family = { name: 'Other', table: EVERY_DEVICE, roles: {}, signature: '' };

export interface Product {
  readonly model: string;
  readonly family: Family;
  readonly channels: number;
  readonly bays: number;
}

/** By the code that a device gives at `/device/identity/product`. */
export const PRODUCTS = {
  SLDW: { model: 'SL Rack Receiver DW', family: RACK, channels: 1, bays: 0 },
  SLDW2CH: { model: 'SL MCR 2 DW', family: MULTI_CHANNEL, channels: 2, bays: 0 },
  SLDW4CH: { model: 'SL MCR 4 DW', family: MULTI_CHANNEL, channels: 4, bays: 0 },
  CHG2N: { model: 'CHG 2N', family: CHARGER, channels: 0, bays: 2 },
  CHG4N: { model: 'CHG 4N', family: CHARGER, channels: 0, bays: 4 },
} satisfies Record<string, Product>;

export function productOf(code: string | null | undefined): Product | undefined {
  return code && Object.hasOwn(PRODUCTS, code) ? (PRODUCTS as Record<string, Product>)[code] : undefined;
}

/** One real address of one model. */
export interface Entry extends Spec {
  readonly address: string;
  /** The address as its table has it, with `#` for the channel. */
  readonly template: string;
  readonly channel?: number;
  /** The address that says whether this one exists now. */
  readonly link?: string;
  readonly aliases?: readonly string[];
}

export function numbersUpTo(count: number): number[] {
  return Array.from({ length: count }, (_, i) => i + 1);
}

/** A family's table, written out for a number of channels. Devices of one model share one. */
export class Catalog {
  private static readonly shared = new Map<string, Catalog>();
  readonly entries = new Map<string, Entry>();
  private readonly roles: { -readonly [R in keyof Roles]?: (string | undefined)[] } = {};
  /** The mute address of each channel. */
  readonly mutes: readonly string[];

  static of({ family, channels, bays }: Omit<Product, 'model'>): Catalog {
    const key = `${family.name} ${channels} ${bays}`;
    const catalog = Catalog.shared.get(key) ?? new Catalog(family, channels, bays);
    Catalog.shared.set(key, catalog);
    return catalog;
  }

  private constructor(
    readonly family: Family,
    readonly channels: number,
    readonly bays: number,
  ) {
    for (const [template, spec] of Object.entries(family.table)) {
      for (const channel of template.includes(CHANNEL) ? numbersUpTo(channels) : [undefined]) {
        const address = template.replace(CHANNEL, String(channel));
        const link = spec.needsLink && this.role('link', channel);
        const aliases = spec.answersAs?.map((name) => address.replace(/[^/]+$/, name));
        this.entries.set(address, { ...spec, address, template, channel, link, aliases });
      }
    }
    this.mutes = numbersUpTo(channels).flatMap((channel) => this.role('mute', channel) ?? []);
  }

  role(role: keyof Roles, channel?: number): string | undefined {
    const byChannel = (this.roles[role] ??= []);
    return (byChannel[channel ?? 0] ??= this.family.roles[role]?.replace(CHANNEL, String(channel)));
  }
}

export function templateOf(address: string): string {
  return address.replace(/\/(rx|tx)\d+(?=\/)/, `/$1${CHANNEL}`);
}

const DISRUPTIVE = new Set(
  FAMILIES.flatMap(({ table }) => Object.keys(table).filter((template) => table[template]?.disruptive)),
);

/** True for an address that is disruptive in any family and on any channel, whatever the model at hand. */
export function isDisruptive(address: string): boolean {
  return DISRUPTIVE.has(templateOf(address.toLowerCase()));
}

/** For addresses outside the catalogue: the name suggests an action, which should not be set off twice or by a read. */
export function soundsLikeAction(address: string): boolean {
  return /restart|reboot|reset|restore|pair|update|identif(y|ication)/i.test(address);
}

/** `/bays/identify` is documented as write-only, yet it can be subscribed. */
export function isReadable(spec: Spec): boolean {
  return spec.type !== 'meta' && (spec.access !== 'w' || !spec.polled);
}

export function isWritable({ type, access, address }: Entry): boolean {
  return type !== 'meta' && access !== 'r' && !address.startsWith('/osc/state/');
}

/** Reads the value of a family's `link` address; `null` if it says neither. */
export function isLinked(value: unknown): boolean | null {
  if (Array.isArray(value)) return value.some(Boolean);
  return typeof value === 'boolean' ? value : null;
}
