import type { Value } from '../protocol/value';
import { ALL_FAMILIES, type Build } from './products';
import type { Control, Facts, Family, Role, Source } from './roles';
import { API, CHANNEL, onChannel, type Spec } from './spec';

/** One real address of one model. */
export interface AddressSpec extends Spec {
  readonly address: string;
  /** The address as its table has it, with `#` for the channel. */
  readonly template: string;
  readonly channel?: number;
  /** The address that says whether this one exists now. */
  readonly link?: string;
  readonly aliases?: readonly string[];
}

export type PositionKind = 'channel' | 'bay';

export function numbersUpTo(count: number): number[] {
  return Array.from({ length: count }, (_, i) => i + 1);
}

/** A family's table, written out for one build. Devices of one model share one. */
export class Catalog {
  private static readonly shared = new Map<string, Catalog>();
  readonly specs = new Map<string, AddressSpec>();
  readonly family: Family;
  readonly channels: number;
  readonly bays: number;
  /** The numbers of its channels or bays. */
  readonly positions: readonly number[];
  /** Which of the two they are. */
  readonly positionKind: PositionKind;
  /** The mute address of each channel. */
  readonly mutes: readonly string[];
  /** The addresses that say whether a microphone is muted, which must never be wrong for long. */
  readonly urgent: readonly string[];
  /** Those, and the battery levels: what people act on. */
  readonly vital: readonly string[];
  /** The mutes, and the fields of SSCv2 that they are aliases of. */
  private readonly mutesAndFields: readonly string[];
  /** By role, and then by position. It is filled as they are asked for. */
  private readonly sourcesByRole = new Map<Role, (readonly Source<unknown>[])[]>();

  static of(build: Build): Catalog {
    const key = `${build.family.name} ${build.channels} ${build.bays} ${build.equipment?.join()}`;
    const catalog = Catalog.shared.get(key) ?? new Catalog(build);
    Catalog.shared.set(key, catalog);
    return catalog;
  }

  private constructor({ family, channels, bays, equipment = [] }: Build) {
    this.family = family;
    this.channels = channels;
    this.bays = bays;
    this.positionKind = bays > 0 ? 'bay' : 'channel';
    this.positions = numbersUpTo(channels || bays);
    for (const [template, spec] of Object.entries(family.table)) {
      if (spec.needs && !equipment.includes(spec.needs)) {
        continue;
      }
      for (const channel of template.includes(CHANNEL) ? numbersUpTo(channels) : [undefined]) {
        const address = onChannel(template, channel);
        const link = spec.needsLink && this.addressOf('linked', channel);
        const aliases = spec.answersAs?.map((name) => address.replace(/[^/]+$/, name));
        this.specs.set(address, { ...spec, address, template, channel, link, aliases });
      }
    }
    this.mutes = numbersUpTo(channels).flatMap((channel) => this.addressOf('mute', channel) ?? []);
    this.mutesAndFields = this.mutes.flatMap((mute) => [mute, ...this.fieldsOf(mute)]);
    this.urgent = [
      ...this.mutes,
      ...numbersUpTo(channels).flatMap((channel) => this.addressOf('ownMute', channel) ?? []),
    ];
    this.vital = [...this.urgent, ...this.positions.flatMap((position) => this.addressOf('battery', position) ?? [])];
  }

  has(role: Role): boolean {
    return this.family.roles[role] !== undefined;
  }

  /** Where a fact of one channel or bay comes from. */
  sources<R extends Role>(role: R, position = 0): readonly Source<Facts[R]>[] {
    const sources = this.sourcesByRole.get(role)?.[position] ?? this.writeOutSources(role, position);
    return sources as readonly Source<Facts[R]>[];
  }

  private writeOutSources(role: Role, position: number): readonly Source<unknown>[] {
    const byPosition = this.sourcesByRole.get(role) ?? [];
    this.sourcesByRole.set(role, byPosition);
    const sources = (this.family.roles[role] ?? []).map((source: Source<unknown>) => ({
      address: onChannel(source.address, position),
      read: source.read,
      fallback: source.fallback,
      required: source.required,
    }));
    byPosition[position] = sources;
    return sources;
  }

  addressOf(role: Role, position?: number): string | undefined {
    return this.sources(role, position)[0]?.address;
  }

  control(name: Control, channel?: number): string | undefined {
    const template = this.family.controls[name];
    return template && onChannel(template, channel);
  }

  /** The fields of SSCv2 that an alias is made of. One that has no channel itself gets those of all channels. */
  fieldsOf(address: string): string[] {
    const spec = this.specs.get(address);
    const channels = spec?.channel === undefined ? this.positions : [spec.channel];
    const onEach = (field: string): string[] => channels.map((channel) => onChannel(field, channel));
    return (spec?.alias?.of ?? []).flatMap((field) => (field.includes(CHANNEL) ? onEach(field) : field));
  }

  /** Whether writing to an address mutes or unmutes. Outside the table, its name has to tell. */
  isMute(address: string): boolean {
    return this.specs.has(address) ? this.mutesAndFields.includes(address) : /mute(_state|\/enabled)?$/.test(address);
  }

  /** What the family's table says of an address on any channel, or with `*` for the channel. */
  familySpecOf(address: string): Spec | undefined {
    return this.family.table[templateOf(address.replace('*', '1'))];
  }

  /** The address that says whether this one exists now. With `*` for the channel, it is a pattern for all channels too. */
  linkOf(address: string): string | undefined {
    if (!address.includes('*')) {
      return this.specs.get(address)?.link;
    }
    return this.specs.get(address.replace('*', '1'))?.link?.replace(/(?<=[rt]x)\d/, '*');
  }

  /** Reads the value of a spec's `link`; `null` if it says neither. */
  isLinked(value: Value | undefined): boolean | null {
    return this.family.roles.linked?.[0]?.read(value ?? null, 0) ?? null;
  }
}

const CHANNEL_NUMBER = /(\/rx|\/tx|^\/audio1\/out|\/channels?\/|^\/api\/(?:transmitters|sync[sS]ettings)\/)\d+(?=\/)/;

export function templateOf(address: string): string {
  return address.replace(CHANNEL_NUMBER, `$1${CHANNEL}`);
}

/** The channel that an address belongs to. Outside the table, its spelling has to tell. */
export function channelOf(address: string, catalog: Catalog | undefined): number | undefined {
  const spelt = Number(/\/[rt]x(\d+)\//.exec(address)?.[1]);
  return catalog?.specs.get(address)?.channel ?? (spelt || undefined);
}

/** The number of channels that the top level of a device's schema shows. */
export function countChannels(branches: readonly string[]): number {
  return branches.filter((branch) => /^\/rx\d+$/.test(branch)).length;
}

/** Whether a microphone still has the name that it was delivered with. */
export function isFactoryName(name: string): boolean {
  return /^rx\d+$/i.test(name);
}

const DISRUPTIVE = new Set(
  ALL_FAMILIES.flatMap(({ table }) => Object.keys(table).filter((template) => table[template]?.disruptive)).map(
    (template) => template.toLowerCase(),
  ),
);

/** True for an address that is disruptive in any family and on any channel, or is called so, whatever the model at hand. */
export function isDisruptive(address: string): boolean {
  const template = templateOf(address.toLowerCase());
  // The resource that takes a frequency has the address of the field, and a field of its own below that.
  const resource = template.startsWith(`${API}/`) ? template.replace(/\/[^/]*$/, '') : template;
  return (
    DISRUPTIVE.has(template) ||
    DISRUPTIVE.has(resource) ||
    /\/(restart|reboot|(factory_)?reset|restore)$/i.test(address)
  );
}

/** For addresses that no table vouches for: it may be an action, which should not be set off twice or by a read. */
export function mayAct(address: string): boolean {
  return /restart|reboot|reset|restore|standby|shutdown|power_down|pair(\b|ing\b)|update|identif|scan|sorting/i.test(
    address.replace(/presets?/gi, ''),
  );
}

/** `/bays/identify` is documented as write-only, yet it can be subscribed. */
export function isReadable(spec: Spec): boolean {
  return spec.type !== 'meta' && (spec.access !== 'w' || !spec.polled);
}

export function isWritable({ type, access, address }: AddressSpec): boolean {
  return type !== 'meta' && access !== 'r' && !address.startsWith('/osc/state/');
}
