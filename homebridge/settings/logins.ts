// Where the page's server may send a password. The blocks that the page hands it are a draft, in which any host may stand.
import { isPasswordRefusal, isSecureHost, isTree, MAX_STORED_BYTES, readBoundedSync } from '../../src';
import { expectedUnitOf, rankedRecordsIn, rememberCertificates } from '../certificates';
import type { ConfigEntry } from '../config';
import { PLATFORM, PLUGIN } from '../names';
import { isNamedInExclude } from '../plan/filters';
import { type BridgeSetup, readSetup, type Setup } from './bridges';
import type { Visit } from './heard';
import { isSameLogin, type Login } from './login';
import type { Block } from './public/listing';
import { Refusals } from './refusals';

export class Logins {
  /** The latest first. */
  private readonly tested: Login[] = [];
  private readonly refusals: Refusals;

  /** `folder` is Homebridge's storage, and `configPath` its config.json. */
  constructor(
    private readonly folder: string,
    private readonly configPath: string,
  ) {
    this.refusals = new Refusals(folder, configPath);
  }

  /** Those that need no press of Test: they have had one, or are saved. */
  allowed(): Login[] {
    // A cache that cannot be read may hold the certificate that is expected.
    const bridges = this.readSaved().bridges.filter(({ cacheProblem }) => cacheProblem === undefined);
    const saved = bridges.flatMap((bridge) => {
      const { settings } = bridge;
      const inUse = settings.entries.filter(
        ({ serial }) => serial === undefined || !isNamedInExclude(serial, settings),
      );
      return loginsOf(inUse, bridge);
    });
    return [...this.tested, ...saved.map((login) => ({ ...login, refusal: this.refusals.of(login.entry) }))];
  }

  /** Notes which of the saved passwords have been refused. `visits` are by the key of their entry, the latest first. */
  noteAnswers(visits: ReadonlyMap<string, readonly Visit[]>): void {
    for (const entry of this.readSaved().bridges.flatMap(({ settings }) => settings.entries)) {
      const visit = visits.get(entry.key)?.find(({ login }) => login && isSameLogin(login.entry, entry));
      // A device that will not even say what it is has not been sent the password.
      if (visit?.isLocked && isPasswordRefusal(visit.access?.kind)) {
        this.refusals.note(entry, visit.access.kind);
      } else if (visit?.serial !== undefined) {
        this.refusals.note(entry, undefined);
      }
    }
  }

  /** A person has pressed Test. Gives nothing if the password is a stored one, and the host is not saved. */
  forTest(entry: ConfigEntry, bridge: BridgeSetup, { isTyped }: { isTyped: boolean }): Login | undefined {
    const savedEntries = this.readSaved().bridges.flatMap(({ settings }) => settings.entries);
    const isHostSaved = savedEntries.some(({ key }) => key === entry.key);
    if (entry.password && !isTyped && !isHostSaved) {
      return undefined;
    }
    const logins = loginsOf([entry], bridge);
    this.tested.unshift(...logins);
    return logins[0];
  }

  /** Also has the certificates in the caches remembered. Both may have changed since the page was opened. */
  private readSaved(): Setup {
    const saved = readSetup(readSavedBlocks(this.configPath), this.folder);
    const cached = [...saved.bridges.flatMap(({ cache }) => cache), ...saved.orphans];
    rememberCertificates(rankedRecordsIn(cached.map(({ context }) => context)));
    return saved;
  }
}

function loginsOf(entries: readonly ConfigEntry[], { cache, settings }: BridgeSetup): Login[] {
  const records = rankedRecordsIn(cache.map(({ context }) => context));
  return entries
    .filter(({ host }) => isSecureHost(host))
    .map((entry) => ({
      entry,
      fingerprint: entry.fingerprint ?? expectedUnitOf(entry, records, settings.entries)?.fingerprint,
    }));
}

function readSavedBlocks(configPath: string): Block[] {
  const isOurs = (block: unknown): block is Block =>
    isTree(block) && (block.platform === PLATFORM || block.platform === `${PLUGIN}.${PLATFORM}`);
  try {
    const { platforms } = JSON.parse(readBoundedSync(configPath, MAX_STORED_BYTES).toString()) as {
      platforms: unknown[];
    };
    return platforms.filter(isOurs);
  } catch {
    // Then no host counts as saved. The parser's message is not passed on, since it quotes the file.
    return [];
  }
}
