import { formatCount, isBlank, isTree, messageOf, nearest, quote } from '../src';

/** Any other key may be a misspelt `password`, and a fingerprint may be a password in the wrong field. */
const HARMLESS_KEYS = ['host', 'port', 'serial', 'mac', 'name', 'room', 'channels', 'replaces'];
/** A line shows no more than this anyway. */
const MOST_LEVELS_SHOWN = 4;
const MOST_ITEMS_SHOWN = 80;
/** Of the keys of one object that are not known. */
const MOST_KEYS_NAMED = 20;
const HIDDEN = '***';

/** A setting that cannot be read. */
export function refuse(remedy: string): never {
  throw new Error(remedy);
}

export function oneOf<T extends string>(input: unknown, choices: readonly T[]): T {
  const word = typeof input === 'string' ? input.trim().toLowerCase() : undefined;
  const choice = choices.find((each) => each.toLowerCase() === word);
  return choice ?? refuse(`Give ${choices.map((each) => `"${each}"`).join(' or ')}.`);
}

export function trueOrFalse(input: unknown): boolean {
  return typeof input === 'boolean' ? input : oneOf(input, ['true', 'false']) === 'true';
}

function withoutSecrets(input: unknown, level = 0): unknown {
  if (level > MOST_LEVELS_SHOWN) {
    return HIDDEN;
  }
  if (Array.isArray(input)) {
    return input.slice(0, MOST_ITEMS_SHOWN).map((item) => withoutSecrets(item, level + 1));
  }
  if (!isTree(input)) {
    return input;
  }
  const shown = Object.entries(input).map(([key, value]) => {
    const isHarmless = HARMLESS_KEYS.includes(key.toLowerCase());
    return [key, isHarmless ? withoutSecrets(value, level + 1) : HIDDEN];
  });
  return Object.fromEntries(shown);
}

/** Reads settings one by one. What cannot be read gets one line through `complain`, and costs only itself. */
export class ConfigReader {
  /** Whether there has been anything to complain of. */
  hasFailed = false;
  /** A list that leaves devices out was too long. */
  hasIgnoredFilter = false;

  constructor(readonly complain: (line: string) => void) {}

  private fail(line: string): void {
    this.hasFailed = true;
    this.complain(line);
  }

  /** Takes keys in any case, and complains of the others. `prefix` says where the object stands. */
  withKnownKeys(given: Record<string, unknown>, keys: readonly string[], prefix = ''): Record<string, unknown> {
    const known: Record<string, unknown> = {};
    const unknown: { key: string; proper: string | undefined }[] = [];
    for (const [key, value] of Object.entries(given)) {
      const letters = key.toLowerCase().replace(/[\s_-]/g, '');
      const proper = keys.find((each) => each.toLowerCase() === letters);
      const isSecondSpelling = proper !== undefined && proper !== key && proper in given;
      const isOfHomebridge = key.startsWith('_');
      if (proper && !isSecondSpelling) {
        known[proper] = value;
      } else if (!isOfHomebridge) {
        unknown.push({ key, proper });
      }
    }
    for (const { key, proper } of unknown.slice(0, MOST_KEYS_NAMED)) {
      const meant = proper ?? nearest(key, keys);
      const remedy = meant ? `Did you mean "${meant}"?` : `Choose from ${keys.join(', ')}.`;
      this.fail(`The setting ${prefix}${quote(key)} is ignored. ${remedy}`);
    }
    if (unknown.length > MOST_KEYS_NAMED) {
      this.fail(`Further unknown settings are ignored: ${formatCount(unknown.length - MOST_KEYS_NAMED)}.`);
    }
    return known;
  }

  /** Gives nothing if `parse` throws. */
  required<T>(name: string, input: unknown, parse: (input: unknown) => T): T | undefined {
    try {
      return parse(input);
    } catch (error) {
      this.fail(`The setting ${name} is ignored: it is ${quote(withoutSecrets(input))}. ${messageOf(error)}`);
      return undefined;
    }
  }

  /** Likewise, and blank is no mistake. */
  optional<T>(name: string, input: unknown, parse: (input: unknown) => T): T | undefined {
    return isBlank(input) ? undefined : this.required(name, input, parse);
  }

  /** As `optional`, but the complaint does not repeat the value. */
  secret<T>(name: string, input: unknown, parse: (input: unknown) => T): T | undefined {
    try {
      return parse(input);
    } catch (error) {
      this.fail(`The setting ${name} is ignored. ${messageOf(error)}`);
      return undefined;
    }
  }

  /** For a list that leaves devices out. Gives no items if there are too many. */
  unlessTooMany(name: string, items: readonly unknown[], most: number): readonly unknown[] {
    if (items.length <= most) {
      return items;
    }
    this.hasIgnoredFilter = true;
    this.fail(
      `The setting ${name} is ignored, and no accessory is added meanwhile: it has ${formatCount(items.length)} items. ` +
        `Give at most ${formatCount(most)}.`,
    );
    return [];
  }

  /** The items that can be read. */
  list<T>(name: string, items: readonly unknown[], parse: (input: unknown, index: number) => T | undefined): T[] {
    return items.flatMap((item, i) => this.required(`${name}[${i}]`, item, (input) => parse(input, i)) ?? []);
  }
}
