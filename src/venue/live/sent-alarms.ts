import { now } from '../../connection/timing';
import { formatEndpoint } from '../../protocol/endpoint';
import { isTree, type Tree, type Value } from '../../protocol/value';
import type { Pack, StandingAlarms } from '../attention/evidence';
import type { WornPack, WornPacks } from '../attention/wear-alarm';
import type { Member } from '../roster/member';
import { type EventName, WHOLE_DEVICE } from '../state';
import { StoredFile } from '../stored-file';

const FORMAT = 1;
const SAVE_MS = 200;
/** The alarms of something that has been out of the watch for this long are dropped. */
const KEPT_UNWATCHED_MS = 3_600_000;

/** By its entry, since the serial of a device that is off may not be known after a restart. */
export function alarmKeyOf({ entry, share }: Member, position: number): string {
  const device = entry.serial ?? formatEndpoint(entry);
  const part = position === WHOLE_DEVICE ? (share?.signature ?? 'device') : position;
  return `${device} ${part}`;
}

/** The alarms that one watch has told and that still stand, kept in a file for the watch that takes its place. */
export class SentAlarms {
  /** Nothing unless the watch tells of worn packs. */
  readonly wornPacks: WornPacks | undefined;
  private readonly file: StoredFile;
  private readonly alarms: Map<string, StandingAlarms>;
  private readonly worn: Map<string, WornPack>;
  /** The watch before told of warnings, so one that is not among the alarms has come since. */
  private readonly knowsWarnings: boolean;
  /** By key, for what is not watched now. */
  private readonly unwatchedSince = new Map<string, number>();

  constructor(
    path: string,
    private readonly events: readonly EventName[],
    warn: (text: string) => void,
  ) {
    this.file = new StoredFile(path, {
      title: 'The list of sent alarms',
      ifLost: 'They will be sent again after a deploy or a restart.',
      warn,
      contents: () => this.contents(),
    });
    const stored = this.file.read(parseFile);
    this.alarms = stored?.alarms ?? new Map<string, StandingAlarms>();
    this.worn = stored?.worn ?? new Map<string, WornPack>();
    this.knowsWarnings = stored?.knowsWarnings ?? false;
    this.wornPacks = events.includes('battery-worn') ? this.savedOnChange(this.worn) : undefined;
    for (const key of this.alarms.keys()) {
      this.release(key);
    }
    this.file.saveWithin(SAVE_MS);
  }

  recall(key: string): StandingAlarms {
    this.unwatchedSince.delete(key);
    return { warning: this.knowsWarnings ? [] : undefined, ...this.alarms.get(key) };
  }

  /** An alarm whose event the watch does not hear has not been sent. */
  note(key: string, standing: StandingAlarms): void {
    const isSent = ([event, alarm]: [string, unknown]): boolean =>
      alarm !== undefined && this.events.includes(event as EventName);
    const sent = Object.entries(standing).filter(isSent);
    const alarms = sent.length > 0 ? Object.fromEntries(sent) : undefined;
    if (JSON.stringify(alarms) === JSON.stringify(this.alarms.get(key))) {
      return;
    }
    if (alarms) {
      this.alarms.set(key, alarms);
    } else {
      this.alarms.delete(key);
    }
    this.file.saveWithin(SAVE_MS);
  }

  /** It is no longer watched. It may be back in a moment, as when its entry is edited. */
  release(key: string): void {
    this.unwatchedSince.set(key, now());
  }

  forget(keys: readonly string[]): void {
    for (const key of keys) {
      this.note(key, {});
    }
  }

  close(): void {
    this.file.close();
  }

  private savedOnChange(packs: WornPacks): WornPacks {
    return {
      get: (id) => packs.get(id),
      set: (id, pack) => {
        packs.set(id, pack);
        this.file.saveWithin(SAVE_MS);
      },
      delete: (id) => {
        if (packs.delete(id)) {
          this.file.saveWithin(SAVE_MS);
        }
      },
    };
  }

  private contents(): object {
    for (const [key, since] of this.unwatchedSince) {
      if (now() - since > KEPT_UNWATCHED_MS) {
        this.alarms.delete(key);
        this.unwatchedSince.delete(key);
      }
    }
    return {
      format: FORMAT,
      events: this.events,
      alarms: Object.fromEntries(this.alarms),
      wornPacks: Object.fromEntries(this.worn),
    };
  }
}

interface Stored {
  alarms: Map<string, StandingAlarms>;
  worn: Map<string, WornPack>;
  knowsWarnings: boolean;
}

function parseFile(file: unknown): Stored {
  if (!isTree(file) || file.format !== FORMAT || !Array.isArray(file.events)) {
    throw new Error(`it is not of format ${FORMAT}`);
  }
  return {
    alarms: parseEach(file.alarms, parseAlarms),
    worn: parseEach(file.wornPacks, ({ cycles }) => ({ cycles: numberOrNull(cycles) })),
    knowsWarnings: file.events.includes('warning'),
  };
}

function parseEach<T>(tree: Value | undefined, parse: (item: Tree) => T): Map<string, T> {
  const items = Object.entries(isTree(tree) ? tree : {});
  return new Map(items.flatMap(([key, item]) => (isTree(item) ? [[key, parse(item)]] : [])));
}

function parseAlarms(item: Tree): StandingAlarms {
  const alarms: StandingAlarms = {
    offline: item.offline === true || undefined,
    'battery-low': parsePack(item['battery-low']),
    'runtime-low': parsePack(item['runtime-low']),
    'rf-poor': item['rf-poor'] === true || undefined,
  };
  if (Array.isArray(item.warning)) {
    alarms.warning = item.warning.filter((warning) => typeof warning === 'string');
  }
  return alarms;
}

function parsePack(item: Value | undefined): Pack | null | undefined {
  if (!isTree(item)) {
    return item === null ? null : undefined;
  }
  const { id, level, cycles } = item;
  return { id: typeof id === 'string' ? id : null, level: numberOrNull(level), cycles: numberOrNull(cycles) };
}

function numberOrNull(value: Value | undefined): number | null {
  return typeof value === 'number' ? value : null;
}
