// What a device has beyond the catalogue. SSCv2 describes itself only in one large text, so it is asked for the resources.
import type { Catalog } from '../../catalog/catalog';
import { API } from '../../catalog/spec';
import { covers, isName, namesOf } from '../../protocol/address';
import { deviceError } from '../../protocol/codes';
import type { Limits, Schema } from '../../protocol/description';
import { invalid, revise, type SscError } from '../../protocol/error';
import { isTree, type Value } from '../../protocol/value';
import type { CallContext } from '../connection';
import { type Field, fieldAt, fieldOf, placeOf, valueAt } from './fields';
import type { BodyResult } from './messages';
import { SESSIONS } from './stream';

/** How many names at the end of an address may lie inside a resource. */
const DEPTHS = [0, 1, 2];
const MAX_REMEMBERED = 1000;

const NO_SUCH_ADDRESS = deviceError(404, undefined);
const NOT_IN_V2 = revise(NO_SUCH_ADDRESS, {
  reason: 'error 404. The device has no such address over SSCv2.',
  remedy: 'Check the spelling, and look the model up with "ssc addresses". Its own fields begin with /api.',
});

type ResourceReader = (resource: string, context: CallContext) => Promise<BodyResult>;

export class Explorer {
  private readonly located = new Map<string, Field>();

  constructor(
    private readonly catalog: Catalog,
    private readonly read: ResourceReader,
  ) {}

  /** Nothing if the device has to be asked. */
  known(address: string): Field | undefined {
    return fieldOf(this.catalog, address) ?? this.located.get(address);
  }

  /** Tries the address as a resource, and then as a field of the resources above it. */
  async locate(address: string, context: CallContext): Promise<Field> {
    const known = this.known(address);
    if (known) {
      return known;
    }
    assertMayBeAsked(address);
    for (const depth of DEPTHS.filter((each) => each < namesOf(address).length - 1)) {
      const place = placeOf(address, depth);
      const result = await this.read(place.resource, context);
      if (result.error && meansNoResource(result.error)) {
        continue;
      }
      // Error 405 shows a resource that can only be written, and `null` one whose transmitter is off.
      if (result.error && result.error.code !== 405) {
        throw result.error;
      }
      if (!result.error && result.body !== null && valueAt(result.body, place.keys) === undefined) {
        break;
      }
      return this.remember(address, fieldAt(place));
    }
    throw NO_SUCH_ADDRESS;
  }

  /** What the catalogue has below a branch, and if that is a resource, the fields that the device gives. */
  async schema(branch: string, context: CallContext): Promise<Schema> {
    // A resource with others below it is in both.
    const branches = new Set<string>();
    const leaves = new Set<string>();
    let isResource = false;
    for (const address of this.catalog.specs.keys()) {
      const [name, below] = address !== branch && covers(branch, address) ? namesOf(address.slice(branch.length)) : [];
      if (name !== undefined) {
        (below === undefined ? leaves : branches).add(`${branch}/${name}`);
        isResource ||= fieldOf(this.catalog, address)?.resources[0] === branch;
      }
    }
    const isInCatalog = branches.size + leaves.size > 0;
    if (isResource || (!isInCatalog && !this.catalog.specs.has(branch) && branch !== '')) {
      const fields = await this.valueOf(branch, context).catch((error: SscError) => orNothing(error, isInCatalog));
      for (const [name, value] of Object.entries(isTree(fields) ? fields : {}).filter(([key]) => isName(key))) {
        (isTree(value) ? branches : leaves).add(`${branch}/${name}`);
      }
    }
    return { branches: [...branches], leaves: [...leaves] };
  }

  /** Those of the catalogue. Of any other address, its present value shows the type. */
  async limits(address: string, context: CallContext): Promise<Limits> {
    const spec = this.catalog.specs.get(address);
    if (!spec) {
      const value = await this.valueOf(address, context);
      return typeof value === 'object' ? {} : { type: typeof value };
    }
    const { type, min, max, step, unit, access } = spec;
    const options = spec.options?.map(([value, meaning]) => ({ value, meaning }));
    const limits = { type, min, max, step, unit, options, writable: access !== 'r', subscribable: access !== 'w' };
    return Object.fromEntries(Object.entries(limits).filter(([, member]) => member !== undefined));
  }

  private async valueOf(address: string, context: CallContext): Promise<Value> {
    const field = await this.locate(address, context);
    const result = await this.read(field.resources[0] ?? '', context);
    if (result.error) {
      throw result.error;
    }
    return field.read([result.body]);
  }

  private remember(address: string, field: Field): Field {
    if (this.located.size >= MAX_REMEMBERED) {
      this.located.clear();
    }
    this.located.set(address, field);
    return field;
  }
}

/** An address becomes the path of a request, so it must stay what it looks like. */
function assertMayBeAsked(address: string): void {
  if (!address.startsWith(`${API}/`) || !/^(\/\w[\w.-]*)+$/.test(address)) {
    throw NOT_IN_V2;
  }
  if (covers(SESSIONS, address.toLowerCase())) {
    throw invalid('This belongs to the protocol and holds no value.', 'Choose another address.');
  }
}

/** A real receiver gives 400 where its guide says 404. */
function meansNoResource({ code }: SscError): boolean {
  return code === 404 || code === 400;
}

/** A branch of the catalogue is there even if the device refuses its resource. */
function orNothing(error: SscError, isInCatalog: boolean): undefined {
  if (!isInCatalog || typeof error.code !== 'number') {
    throw error;
  }
  return undefined;
}
