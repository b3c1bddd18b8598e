import type { Value } from '../protocol/value';
import type { CHARGER_TABLE } from './charger';
import type { CEILING_TABLE } from './ceiling';
import type { EW_DX_TABLE } from './ew-dx';
import type { EW_DX_CHARGER_TABLE } from './ew-dx-charger';
import type { MULTI_CHANNEL_TABLE } from './multi-channel';
import type { RACK_TABLE } from './rack';
import type { CEILING_MEDIUM_FIELDS } from './secure/ceiling-medium';
import type { EW_DX_FIELDS } from './secure/ew-dx-fields';

type Scalars = { boolean: boolean; number: number; string: string; meta: Value };

type Element<S> =
  | (S extends { type: infer T extends keyof Scalars } ? Scalars[T] : never)
  | (S extends { quoted: true } ? string : never);

type Shaped<S> = S extends { list: 'nested' }
  ? Element<S>[][]
  : S extends { list: 'loose' }
    ? Element<S> | Element<S>[]
    : S extends { list: string }
      ? Element<S>[]
      : Element<S>;

type Channel<Head> = Head extends `/api/${string}` ? 0 | 1 | 2 | 3 : 1 | 2 | 3 | 4;

type Spelled<Template> = Template extends `${infer Head}#${infer Tail}` ? `${Head}${Channel<Head>}${Tail}` : Template;

type Values<T> = {
  [Template in keyof T as Spelled<Template> & string]:
    Shaped<T[Template]> | (T[Template] extends { needsLink: true } ? null : never);
};

type SpeechLine = Values<typeof RACK_TABLE> | Values<typeof MULTI_CHANNEL_TABLE> | Values<typeof CHARGER_TABLE>;

// Where another family has a SpeechLine address with another type, SpeechLine's stands: programs were compiled against it.
type Further<T> = Omit<Values<T>, KeysOf<SpeechLine>>;

type Families =
  | SpeechLine
  | Further<typeof EW_DX_TABLE>
  | Further<typeof EW_DX_CHARGER_TABLE>
  | Further<typeof CEILING_TABLE>
  | Values<typeof EW_DX_FIELDS>
  | Values<typeof CEILING_MEDIUM_FIELDS>;
type KeysOf<T> = T extends unknown ? keyof T : never;
type Lookup<T, Key> = T extends unknown ? (Key extends keyof T ? T[Key] : never) : never;

/** Any address. Editors suggest the known ones. */
export type Address = KeysOf<Families> | (string & {});

/** The type of the value at an address, in whichever family has it. */
export type ValueAt<A extends string> = A extends KeysOf<Families> ? Lookup<Families, A> : Value;

/** What a call gives: one value, or for a pattern the values by address. */
export type Result<A extends string> = A extends `${string}${'*' | '?' | '[' | '{'}${string}`
  ? Record<string, Value>
  : ValueAt<A>;
