import picomatch from 'picomatch';
import { isPattern, namesOf } from './address';
import { invalid } from './error';

const MAX_ALTERNATIVES = 256;
// Of all alternatives together. Each name in them costs memory, and each with a wildcard a regular expression.
const MAX_BYTES = 12_000;
// Each further star multiplies the work of a failing match.
const MAX_STARS_IN_A_NAME = 4;

/** One alternative of a pattern: its text, and a test for each name in it. */
export interface Alternative {
  text: string;
  names: { text: string; matches: (name: string) => boolean }[];
}

/** Splits a pattern at its `{a,b}` groups, which may span several names, and compiles what is left. */
export function compilePattern(pattern: string): Alternative[] {
  const names = new Map<string, Alternative['names'][number]>();
  const compileName = (text: string): Alternative['names'][number] => {
    const name = names.get(text) ?? { text, matches: matcherFor(text) };
    names.set(text, name);
    return name;
  };
  return [...new Set(expandBraces(pattern))].map((text) => ({ text, names: namesOf(text).map(compileName) }));
}

export function matchesAddress({ names }: Alternative, address: string): boolean {
  const actual = namesOf(address);
  return actual.length === names.length && names.every(({ matches }, i) => matches(actual[i] ?? ''));
}

function expandBraces(pattern: string): string[] {
  const done: string[] = [];
  const open = [pattern];
  let bytes = 0;
  for (let text = open.shift(); text !== undefined; text = open.shift()) {
    const group = /^(.*?)\{([^{}]*)\}(.*)$/.exec(text);
    if (group) {
      open.unshift(...(group[2] ?? '').split(',').map((choice) => `${group[1]}${choice}${group[3]}`));
    } else if (/[{},]|\/\/|\/$/.test(text)) {
      throw invalid('The pattern has a broken {a,b} group.', 'Check its braces.');
    } else {
      done.push(text);
    }
    bytes += group ? 0 : text.length;
    if (bytes > MAX_BYTES) {
      throw invalid(`The pattern's alternatives come to more than ${MAX_BYTES} bytes.`, 'Use * instead.');
    }
    if (done.length + open.length > MAX_ALTERNATIVES) {
      throw invalid(`The pattern has more than ${MAX_ALTERNATIVES} alternatives.`, 'Use * instead.');
    }
  }
  return done;
}

function matcherFor(name: string): (name: string) => boolean {
  if (!isPattern(name)) {
    return (other) => other === name;
  }
  const glob = name.replace(/\*+/g, '*');
  if (/[[\]]/.test(glob.replace(/\[[^[\]]+\]/g, ''))) {
    throw invalid('The pattern has a broken [1-3] range.', 'Check its brackets.');
  }
  if (glob.split('*').length - 1 > MAX_STARS_IN_A_NAME) {
    throw invalid(`The pattern has more than ${MAX_STARS_IN_A_NAME} stars in one name.`, 'Use fewer.');
  }
  // What is special to picomatch but plain to SSC is escaped.
  const matches = picomatch(glob.replace(/[\\()|+@$]/g, '\\$&'), {
    posix: true,
    nonegate: true,
    noextglob: true,
    dot: true,
  });
  return (other) => matches(other);
}
