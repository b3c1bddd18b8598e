// The page has a new process each time that it is opened, and must not send a refused password again each time.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { isPasswordRefusal, isTree, type PasswordRefusal, StoredFile, storedList } from '../../src';
import type { ConfigEntry } from '../config';

const VERSION = 1;
const FILE = 'sennheiser-ssc-refusals.json';

/** Which saved entries have been refused. The file holds nothing of their passwords, so it counts until the config is saved again. */
export class Refusals {
  private readonly byEntry = new Map<string, PasswordRefusal>();
  private readonly file: StoredFile;
  private configSavedAt: number | undefined;

  /** `folder` is Homebridge's storage, and `configPath` its config.json. */
  constructor(
    folder: string,
    private readonly configPath: string,
  ) {
    this.file = new StoredFile(join(folder, FILE), {
      title: 'The list of refused passwords',
      ifLost: 'They are sent again when the settings page is opened next.',
      warn: (text) => console.warn(text),
      contents: () => ({
        version: VERSION,
        configSavedAt: this.configSavedAt,
        refusals: [...this.byEntry].map(([entry, refusal]) => ({ entry, refusal })),
      }),
    });
    this.file.read((contents) => this.load(contents));
  }

  of(entry: ConfigEntry): PasswordRefusal | undefined {
    this.forgetIfConfigIsNewer();
    return this.byEntry.get(idOf(entry));
  }

  /** Without a refusal, its password has been accepted. */
  note(entry: ConfigEntry, refusal: PasswordRefusal | undefined): void {
    if (refusal === this.of(entry)) {
      return;
    }
    if (refusal) {
      this.byEntry.set(idOf(entry), refusal);
    } else {
      this.byEntry.delete(idOf(entry));
    }
    this.file.saveWithin(0);
  }

  private load(contents: unknown): void {
    for (const { entry, refusal } of storedList(contents, 'refusals', VERSION).filter(isTree)) {
      if (typeof entry === 'string' && isPasswordRefusal(refusal)) {
        this.byEntry.set(entry, refusal);
      }
    }
    this.configSavedAt = isTree(contents) ? Number(contents.configSavedAt) : undefined;
  }

  private forgetIfConfigIsNewer(): void {
    const savedAt = statSync(this.configPath, { throwIfNoEntry: false })?.mtimeMs;
    if (savedAt !== this.configSavedAt) {
      this.configSavedAt = savedAt;
      this.byEntry.clear();
    }
  }
}

function idOf({ key, place }: ConfigEntry): string {
  return `${place} ${key}`;
}
