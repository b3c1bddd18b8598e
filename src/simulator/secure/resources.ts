import { isTree, type Value } from '../../protocol/value';
import type { SecureDescription } from './descriptions';
import { bodyOf, type Field, type Fields } from './fields';
import type { SecureQuirks } from './options';

const SCHEMA_VERSION = '/api/ssc/version/schema';

/** The resources of one device as its clients see them. */
export class Resources {
  constructor(
    private readonly fields: Fields,
    private readonly description: SecureDescription,
    private readonly quirks: SecureQuirks,
  ) {}

  /** All that can be read or written. */
  paths(): string[] {
    const written = [...this.fields.byAddress.values()].flatMap(({ writtenAt }) => writtenAt ?? []);
    const all = new Set([...this.fields.byResource.keys(), ...Object.keys(this.description.lists), ...written]);
    return [...all].filter((path) => this.isReadable(path) || this.writableAt(path).length > 0);
  }

  isReadable(path: string): boolean {
    if (Object.hasOwn(this.description.lists, path)) {
      return !this.quirks.missing.includes(path);
    }
    return this.readableAt(path).length > 0;
  }

  writableAt(path: string): Field[] {
    return [...this.fields.byAddress.values()].filter((field) => field.writtenAt === path && !this.isMissing(field));
  }

  /** Gives `undefined` for a resource of a transmitter that is not linked. */
  read(path: string): Value | undefined {
    if (Object.hasOwn(this.description.lists, path)) {
      return this.list(path);
    }
    const fields = this.readableAt(path);
    const spec = fields[0]?.spec;
    if (spec?.needsLink && !this.isLinked(spec.channel)) {
      return undefined;
    }
    return bodyOf(fields, (field) => this.valueOf(field));
  }

  /** What stands for the body of a resource while it has none. */
  emptyBodyOf(path: string): Value {
    return this.fields.byAddress.get(path)?.spec?.list ? [] : {};
  }

  /** Whether a quirk's list names this resource or anything in it. */
  touches(addresses: readonly string[], path: string): boolean {
    return addresses.some((address) => {
      const field = this.fields.byAddress.get(this.fields.resolve(address));
      return address === path || field?.resource === path || field?.writtenAt === path;
    });
  }

  /** Whether a quirk's list names this field or its whole resource. */
  covers(addresses: readonly string[], field: Field): boolean {
    return addresses.some((address) => address === field.resource || this.fields.resolve(address) === field.address);
  }

  private get olderSchema(): SecureDescription['olderSchema'] {
    return this.quirks.olderSchema ? this.description.olderSchema : undefined;
  }

  private readableAt(path: string): Field[] {
    const fields = this.fields.byResource.get(path) ?? [];
    return fields.filter((field) => field.spec?.access !== 'w' && !this.isMissing(field));
  }

  private isMissing(field: Field): boolean {
    return this.covers(this.quirks.missing, field) || this.covers(this.olderSchema?.lacks ?? [], field);
  }

  private isLinked(channel: number | undefined): boolean {
    const { catalog } = this.fields;
    const link = catalog.addressOf('linked', channel);
    return link === undefined || catalog.isLinked(this.fields.get(link)) === true;
  }

  private valueOf({ address, spec }: Field): Value {
    if (spec?.meter && !this.isLinked(spec.channel)) {
      return spec.min ?? 0;
    }
    if (address === SCHEMA_VERSION && this.olderSchema) {
      return this.olderSchema.version;
    }
    return this.fields.get(address) ?? null;
  }

  private list(path: string): Value[] {
    const wrappedIn = this.description.lists[path]?.wrappedIn;
    const elements: Value[] = [];
    for (let id = 0; this.fields.byResource.has(`${path}/${id}`); id++) {
      const body = this.read(`${path}/${id}`);
      if (isTree(body)) {
        elements.push(wrappedIn ? { id, [wrappedIn]: body } : { id, ...body });
      }
    }
    return elements;
  }
}

/** An EW-DX prints its meters with 17 digits, so that -91.9 comes as -91.900000000000006. */
export function toJson(body: Value): string {
  const meter = isTree(body) && Object.keys(body).length === 1 ? body.value : undefined;
  if (typeof meter !== 'number' || !Number.isFinite(meter) || Number.isInteger(meter)) {
    return JSON.stringify(body);
  }
  const digits = meter.toPrecision(17).replace(/(\.\d+?)0+$/, '$1');
  return `{"value":${digits}}`;
}
