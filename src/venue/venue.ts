import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { now } from '../connection/timing';
import { nextOrder } from '../connection/write-queues';
import type { SscDevice } from '../device/device';
import { shield } from '../device/shield';
import { parseVia } from '../discovery/mdns-sockets';
import { formatEndpoint, parseSerial } from '../protocol/endpoint';
import { invalid, sscError, SscError, textOf } from '../protocol/error';
import { ipToNumber, parseRange, type Range, splitList } from '../protocol/range';
import { isBlank, messageOf, nearest, quote } from '../protocol/text';
import { isTree } from '../protocol/value';
import { parseLimits, problemsOf, summarise } from './commands/check';
import { Command, parseAction } from './commands/command';
import { Docks } from './live/docks';
import { deviceState } from './live/states';
import { type HostWatchOptions, VenueWatch } from './live/venue-watch';
import { type Entry, parseEntry, toInvalidEntry } from './roster/entry';
import { parseInventory } from './roster/inventory';
import type { EntryOrigin, Member } from './roster/member';
import { type Remembered, type RememberedDevice, VenueMemory } from './roster/memory';
import { type EntryLog, type Log, Roster } from './roster/roster';
import { Searches } from './roster/searches';
import { ParsedScope } from './scope/parsed-scope';
import {
  deadlineFromNow,
  invalidEntriesIn,
  noMatch,
  resolveTarget,
  type Target,
  withoutDoubtful,
} from './scope/targets';
import type { Action, State } from './state';
import type {
  CheckOptions,
  CheckResult,
  ControlResult,
  Problem,
  Scope,
  Venue,
  VenueEvent,
  VenueOptions,
} from './types';

const OPTIONS = ['devices', 'inventory', 'discover', 'discoverVia', 'scan', 'exclude', 'memory', 'log', 'onProgress'];
/** How long a call waits for the first search, if there is no device to act on yet. */
const FIRST_FIND_MS = 1000;
/** A check reads some fifty values of each receiver, which on a slow link takes more than one deadline. */
const CHECK_MS = 45_000;

type AnyScope = Scope | ParsedScope | undefined;

/** The public `Venue`, and a few more calls for the hosts, which add and remove devices while it runs. */
export class SscVenue implements Venue {
  readonly ready: Promise<void>;
  readonly roster: Roster;
  readonly searches: Searches;
  private readonly docks: Docks;
  private readonly memory: VenueMemory | undefined;
  private readonly remembered = new Map<string, Remembered>();
  private readonly watchers = new Set<VenueWatch>();
  private searching = true;
  private closing: Promise<void> | undefined;

  /** A host may give an entry a log of its own, by its id, and read entries in its own way. */
  constructor(options: VenueOptions = {}, logOf?: (id: string) => Log | undefined, parse?: (item: unknown) => Entry) {
    const given: unknown = options;
    if (!isTree(given)) {
      throw invalid('openVenue takes an object.', 'Give one such as { devices: [{ host: "rx-hall.local" }] }.');
    }
    const unknown = Object.keys(options).find((key) => !OPTIONS.includes(key));
    if (unknown) {
      throw invalid(
        `${quote(unknown)} is not an option of a venue.`,
        nearest(unknown, OPTIONS)
          ? `Did you mean "${nearest(unknown, OPTIONS)}"?`
          : `Choose from ${OPTIONS.join(', ')}.`,
      );
    }
    const { devices = [], inventory, discover = false, discoverVia, memory } = options;
    if (!Array.isArray(devices)) {
      throw invalid(`devices is ${quote(devices)}.`, 'Give a list.');
    }
    if (typeof discover !== 'boolean') {
      throw invalid(`discover is ${quote(discover)}.`, 'Give true or false.');
    }
    for (const [name, path] of Object.entries({ inventory, memory })) {
      if (!isBlank(path) && typeof path !== 'string') {
        throw invalid(`${name} is ${quote(path)}.`, 'Give the path of a file.');
      }
    }
    const [via, ranges] = [parseVia(discoverVia), splitList(options.scan).map(parseRange)];
    const excluded = new Set(splitList(options.exclude).flatMap((serial) => parseSerial(serial)?.toLowerCase() ?? []));
    const log: EntryLog = (level, line, id) =>
      shield(() => (logOf?.(id ?? '') ?? options.log)?.(level, line), undefined);

    this.roster = new Roster(discoverVia, (member) => broadcastsFor(member, ranges), excluded, log);
    this.docks = new Docks(this.roster);
    const warn = (line: string): void => (options.log ? log('warn', line) : process.emitWarning(line, 'SscWarning'));
    if (memory) {
      this.memory = new VenueMemory(memory, () => this.toRemember(), warn);
    }
    for (const each of this.memory?.devices ?? []) {
      for (const key of [each.serial, !each.found && formatEndpoint(each)]) {
        if (key) {
          this.remembered.set(key, each);
        }
      }
    }
    for (const [i, item] of (devices as unknown[]).entries()) {
      this.list(item, `devices[${i}]`, `Device ${i + 1} of the list`, parse);
    }
    if (inventory?.trim()) {
      this.readInventory(inventory.trim());
    }
    for (const each of this.memory?.devices ?? []) {
      if (each.found && each.serial && !this.roster.withSerial(each.serial).some(({ entry }) => entry.serial)) {
        this.add({ host: each.host, port: each.port, serial: each.serial }, 'found');
      }
    }
    this.roster.on('changed', () => this.memory?.saveSoon());
    const greetings = [...this.roster.members].map((member) => member.greet({}, true));
    this.searches = new Searches({ discover, via, ranges, onProgress: options.onProgress }, this.roster, log);
    this.ready = Promise.all([...greetings, this.searches.done])
      .then(() =>
        Promise.all(
          [...this.roster.members].flatMap((member) => (member.status === 'online' ? member.greet({}, true) : [])),
        ),
      )
      .then(() => void (this.searching = false));
  }

  /** Adds an entry as somebody has written it. It connects for its first user. One that cannot be read becomes an error. */
  list(item: unknown, id: string, place?: string, parse: (item: unknown) => Entry = parseEntry): Member | undefined {
    try {
      return this.add(parse(item), 'listed', id);
    } catch (error) {
      this.roster.addMisfit(id, toInvalidEntry(item, error, place));
      return undefined;
    }
  }

  async unlist(id: string): Promise<void> {
    if (this.roster.misfits.delete(id)) {
      this.roster.emit('changed', undefined);
    }
    await Promise.all(this.roster.find(`id ${id}`).map((member) => this.roster.remove(member)));
  }

  add(entry: Entry, origin: EntryOrigin, id?: string, known?: RememberedDevice): Member | undefined {
    return this.roster.add(entry, origin, id, known ?? this.remembered.get(entry.serial ?? formatEndpoint(entry)));
  }

  async control(action: Action, scope?: AnyScope, options?: { allowDisruptive?: boolean }): Promise<ControlResult> {
    const selector = ParsedScope.of(scope);
    const command = new Command(
      this.roster,
      this.docks,
      parseAction(action),
      selector,
      options?.allowDisruptive === true,
    );
    const found = this.firstFind(selector);
    if (found) {
      await found;
    }
    const { states, errors } = await command.run();
    return { states, errors };
  }

  /** As `control`, for a host that has the states already. Gives the errors. */
  async act(action: Action, selector: ParsedScope): Promise<SscError[]> {
    this.assertOpen();
    return (await new Command(this.roster, this.docks, action, selector, false).run({ stateless: true })).errors;
  }

  /** As `read`, but with each device's own state, and with all the time that a slow link needs. */
  async survey(scope?: AnyScope): ReturnType<Command['run']> {
    const selector = ParsedScope.of(scope);
    await this.firstFind(selector);
    return new Command(this.roster, this.docks, 'read', selector, false).run({ surveyUntil: now() + CHECK_MS });
  }

  watch(scope: AnyScope, options: HostWatchOptions | undefined, listener: (event: VenueEvent) => unknown): () => void {
    this.assertOpen();
    if (typeof listener !== 'function') {
      throw invalid('The listener must be a function.', 'Give one that takes each event.');
    }
    const watcher = new VenueWatch(this.roster, this.docks, ParsedScope.of(scope), options ?? {}, listener);
    this.watchers.add(watcher);
    return () => {
      this.watchers.delete(watcher);
      watcher.stop();
    };
  }

  async check(scope?: AnyScope, options?: CheckOptions): Promise<CheckResult> {
    const [selector, limits] = [ParsedScope.of(scope), parseLimits(options)];
    await this.firstFind(selector, this.ready);
    const { states, errors, results } = await this.survey(selector);
    const key = (serial: string | null | undefined, bay: number): string => `${serial} ${bay}`;
    const spokenFor = new Set(
      results
        .flatMap(({ member, done }) => done.flatMap((n) => this.docks.dockOf(member.transmitters[n - 1]) ?? []))
        .map(({ charger, bay }) => key(charger.serial, bay)),
    );
    const offline = errors.map((error): Problem => {
      const { device = '', serial = null, room = null } = error;
      const member = results.find(
        (result) => result.error && result.member.label === device && (result.member.serial ?? null) === serial,
      )?.member;
      const state: State = member
        ? deviceState(member, undefined)
        : { kind: 'device', serial, device, room, online: false, model: null, warnings: null };
      return {
        problem: 'offline',
        text: textOf(error).summary ?? error.message,
        state,
      };
    });
    return summarise(
      [
        ...offline,
        ...states.flatMap((state) =>
          problemsOf(state, state.kind !== 'bay' || !spokenFor.has(key(state.serial, state.bay)), limits),
        ),
      ],
      states,
    );
  }

  async devices(scope?: AnyScope): Promise<SscDevice[]> {
    const chosen = (await this.each(scope, (one) => one)).results;
    return chosen
      .filter(({ maybeInScope: perhaps, member }) => !perhaps && this.roster.counts(member))
      .map(({ member }) => member.device);
  }

  /** Calls `use` for each device of the scope as soon as it is known to be one, also for those that cannot be reached. */
  async each<T>(
    scope: AnyScope,
    use: (chosen: Target) => T | Promise<T>,
  ): Promise<{ results: T[]; misfits: SscError[] }> {
    const [selector, order, deadline] = [ParsedScope.of(scope), nextOrder(), deadlineFromNow()];
    const found = this.firstFind(selector);
    if (found) {
      await found;
    }
    const visit = async (member: Member): Promise<(Target & { result: T })[]> => {
      const chosen = await resolveTarget(this.roster, member, selector, order, deadline);
      return chosen && (selector.ids.length > 0 || this.roster.counts(member))
        ? [{ ...chosen, result: await use(chosen) }]
        : [];
    };
    const visited = withoutDoubtful((await Promise.all(this.roster.candidates(selector).map(visit))).flat(), selector);
    const misfits = invalidEntriesIn(this.roster, selector);
    if (visited.length + misfits.length === 0) {
      throw noMatch(this.roster, selector);
    }
    return { results: visited.map(({ result }) => result), misfits };
  }

  /** Calls `start` for each device while it is in the scope, and what that returns when it no longer is. */
  follow(selector: ParsedScope, start: (member: Member) => () => void): () => void {
    const running = new Map<Member, () => void>();
    const review = (member: Member | undefined): void => {
      if (!member) {
        return;
      }
      const present = selector.ids.length > 0 ? this.roster.members.has(member) : this.roster.counts(member);
      if (present && selector.covers(member) !== false) {
        member.open();
      }
      const inside = present && selector.covers(member) === true;
      if (inside && !running.has(member)) {
        running.set(member, start(member));
      }
      if (!inside) {
        running.get(member)?.();
      }
      if (!inside) {
        running.delete(member);
      }
    };
    this.roster.on('changed', review);
    for (const member of this.roster.candidates(selector)) {
      review(member);
    }
    return () => {
      this.roster.off('changed', review);
      for (const stop of running.values()) {
        stop();
      }
      running.clear();
    };
  }

  /** Has the names of the microphones read, for a list to choose from. */
  async learnNames(): Promise<void> {
    const errand = { deadline: deadlineFromNow() };
    const learn = async (member: Member): Promise<void> => {
      if (member.status === 'connecting') {
        await member.greet(errand, true);
      }
      if (member.status === 'online' && member.names.length === 0) {
        await member.read({ only: ['name'] }, errand);
      }
    };
    await Promise.all([...this.roster.members].map(learn));
  }

  forget(serial: string): boolean {
    const found = this.roster.withSerial(String(serial)).filter(({ origin }) => origin === 'found');
    for (const member of found) {
      void this.roster.remove(member);
    }
    this.remembered.delete(String(serial));
    return found.length > 0;
  }

  close(): Promise<void> {
    if (!this.closing) {
      this.searches.close();
      this.memory?.save();
      this.roster.removeAllListeners();
      this.closing = Promise.all([...this.roster.members].map((member) => member.close())).then(() => {});
      for (const watcher of this.watchers) {
        watcher.stop();
      }
    }
    return this.closing;
  }

  private assertOpen(): void {
    if (this.closing) {
      throw sscError('closed', 'The venue is closed.', 'Open it again to use it.');
    }
  }

  /** Nothing to wait for, unless the venue is new and has no device for the scope yet. */
  private firstFind(selector: ParsedScope, limit?: Promise<unknown>): Promise<unknown> | undefined {
    this.assertOpen();
    if (limit || !this.searching || this.roster.candidates(selector).length > 0) {
      return this.searching && this.searches.active ? limit : undefined;
    }
    return Promise.race([this.ready, new Promise((resolve) => setTimeout(resolve, FIRST_FIND_MS).unref())]);
  }

  private readInventory(path: string): void {
    try {
      const { entries, invalidEntries: misfits } = parseInventory(readFileSync(path), basename(path));
      for (const entry of entries) {
        this.add(entry, 'listed');
      }
      for (const [i, misfit] of misfits.entries()) {
        this.roster.addMisfit(`inventory[${i}]`, misfit);
      }
    } catch (error) {
      const unread =
        error instanceof SscError
          ? error
          : invalid(`The inventory cannot be read: ${messageOf(error)}.`, 'Check its path.');
      this.roster.addMisfit('inventory', { name: basename(path), error: unread });
    }
  }

  private toRemember(): RememberedDevice[] {
    return [...this.roster.members].flatMap((member) => (member.origin === 'kept' ? [] : (member.toRemember() ?? [])));
  }
}

/** A router may pass on a packet for the broadcast address of the subnet that the device is in. */
function broadcastsFor({ entry, device }: Member, ranges: Range[]): string[] {
  const ip = ipToNumber((device.answersAt ?? entry).host);
  return ranges.flatMap(({ first, last, broadcast }) =>
    broadcast && (Number.isNaN(ip) || (ip >= first && ip <= last)) ? broadcast : [],
  );
}
