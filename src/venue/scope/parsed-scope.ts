import { invalid } from '../../protocol/error';
import { fold, quote } from '../../protocol/text';
import {
  type Clause,
  type Condition,
  givenOf,
  isAboutPositions,
  isState,
  parseScope,
  parseScopeFields,
  type ScopeFields,
} from './conditions';
import { allOf, anyOf, clauseCovers, type Part, type ScopeSubject, type Verdict } from './matching';

/** One scope, or a list of them, of which one must match. */
export type Layer = readonly Clause[];

/** A scope that has been read. It knows no venue: `Selection` holds it against one. */
export class ParsedScope {
  /** It names or leaves out channels or bays, and not only whole devices. */
  readonly namesPositions: boolean;
  /** It names microphones by their names, which have to be read from the devices. */
  readonly needsNames: boolean;
  readonly needsRoom: boolean;
  readonly needsSerial: boolean;
  /** It names devices by their serials or their names. */
  readonly namesUnits: boolean;
  readonly hasExceptions: boolean;
  private readonly isEverything: boolean;
  private readonly bySerial = new Map<Layer, Map<string | undefined, Clause[]>>();

  /** Each layer narrows those before it, as a message's target does a node's own scope. */
  constructor(readonly layers: readonly Layer[]) {
    const clauses = layers.flat();
    const conditions = clauses.flatMap(conditionsIn);
    const positions = conditions.filter(isAboutPositions);
    this.namesPositions = positions.length > 0;
    this.needsNames = positions.some(({ items }) => items.some(({ numbers }) => !numbers));
    this.needsRoom = conditions.some(({ key }) => key === 'room');
    this.needsSerial = conditions.some(({ key }) => key === 'serial');
    this.namesUnits = this.needsSerial || conditions.some(({ key }) => key === 'device');
    this.hasExceptions = clauses.some(({ except }) => except.length > 0);
    this.isEverything = conditions.length === 0 && !this.hasExceptions && layers.every((layer) => layer.length > 0);
  }

  /** What cannot be read is refused, since leaving it out would widen the scope. */
  static of(input: unknown): ParsedScope {
    return input instanceof ParsedScope ? input : new ParsedScope([parseScope(input)]);
  }

  /** As `of`, for a state or a list of them and nothing else. */
  static ofStates(input: unknown): ParsedScope {
    if (![input].flat().every(isState)) {
      throw invalid(`${quote(input)} is not a state.`, 'Send one from a trigger, or the list from a control node.');
    }
    return ParsedScope.of(input);
  }

  /** The fields of a node or the flags of a command, where blank means all and `channel` is a channel or a bay. */
  static ofFields(fields: ScopeFields): ParsedScope {
    return new ParsedScope([[parseScopeFields(fields)]]);
  }

  /** The room of this very name, whatever is in it. With `orNone`, also all that has no room. */
  static ofRoom(name: string, { orNone }: { orNone: boolean }): ParsedScope {
    const items = [{ given: name, text: fold(name), literal: { orNone } }];
    return new ParsedScope([[{ conditions: [{ key: 'room', items }], except: [] }]]);
  }

  /** Apart from any exceptions, it is the whole venue. */
  get namesNothing(): boolean {
    return this.layers.flat().every(({ conditions }) => conditions.length === 0);
  }

  /** What was asked for, for messages. */
  get given(): object {
    const last = this.layers.at(-1) ?? [];
    const singles = this.layers.filter((layer) => layer.length === 1).flat();
    const common = Object.assign({}, ...singles.map(givenOf)) as object;
    return last.length > 1 ? last.map((clause) => ({ ...common, ...givenOf(clause) })) : common;
  }

  /** What is in both. */
  and(other: ParsedScope): ParsedScope {
    return other.namesNothing && !other.hasExceptions ? this : new ParsedScope([...this.layers, ...other.layers]);
  }

  /** If all that it picks has one of some values for this key: those values. */
  limitsOf(key: Condition['key']): string[] | undefined {
    for (const layer of this.layers) {
      const limits = layer.map((clause) => textsOf(clause, key));
      if (limits.every((texts) => texts !== undefined)) {
        return limits.flat();
      }
    }
    return undefined;
  }

  covers(subject: ScopeSubject, part: Part = 'some'): Verdict {
    if (this.isEverything) {
      return true;
    }
    return allOf(this.layers, (layer) => this.layerCovers(layer, subject, part));
  }

  /** By its rooms alone. */
  coversRoom(room: string | null | undefined): Verdict {
    const subject = { id: '', room, name: undefined, serial: undefined };
    const roomsOnly = ({ conditions }: Clause): Clause => ({
      conditions: conditions.filter(({ key }) => key === 'room'),
      except: [],
    });
    return allOf(this.layers, (layer) => anyOf(layer, (clause) => clauseCovers(roomsOnly(clause), subject, 'some')));
  }

  /** A list may hold the states of a whole campus, and only a few of them concern one device. */
  private layerCovers(layer: Layer, subject: ScopeSubject, part: Part): Verdict {
    const judge = (clause: Clause): Verdict => clauseCovers(clause, subject, part);
    if (layer.length === 1) {
      return anyOf(layer, judge);
    }
    const index = this.bySerial.get(layer) ?? indexBySerial(layer);
    this.bySerial.set(layer, index);
    const withoutSerial = index.get(undefined) ?? [];
    if (subject.serial !== undefined) {
      return anyOf([...(index.get(subject.serial.toLowerCase()) ?? []), ...withoutSerial], judge);
    }
    // No clause with a serial can say yes to a device whose own is not known, so the first doubt decides.
    const verdict = anyOf(withoutSerial, judge);
    const isInDoubt = verdict === false && layer.some((clause) => judge(clause) === undefined);
    return isInDoubt ? undefined : verdict;
  }
}

function conditionsIn({ conditions, except }: Clause): Condition[] {
  return [...conditions, ...except.flatMap(conditionsIn)];
}

function textsOf({ conditions }: Clause, key: Condition['key']): string[] | undefined {
  const items = conditions.find((condition) => condition.key === key)?.items;
  return items?.some(({ literal }) => literal?.orNone) ? undefined : items?.map(({ text }) => text);
}

/** Under `undefined` stand those that name no serial. */
function indexBySerial(layer: Layer): Map<string | undefined, Clause[]> {
  const index = new Map<string | undefined, Clause[]>();
  for (const clause of layer) {
    for (const serial of textsOf(clause, 'serial') ?? [undefined]) {
      const clauses = index.get(serial) ?? [];
      clauses.push(clause);
      index.set(serial, clauses);
    }
  }
  return index;
}
