import { CALL_MS, now } from '../connection/timing';
import { shield } from '../device/shield';
import type { Device, SetOptions } from '../device/types';
import { invalid, sscError, type SscError } from '../protocol/error';
import { perform } from './commands/actions';
import { check, parseLimits } from './commands/check';
import { reportOf } from './commands/check-report';
import { Command, parseAction } from './commands/command';
import { control } from './commands/control';
import { Pauses } from './commands/pauses';
import { survey } from './commands/survey';
import type { Tally } from './commands/tally';
import { availabilityOf, followedEntryOf, handleOf, hostTargetOf, statusOf } from './entry-views';
import type {
  AnyScope,
  Availability,
  EntryHandle,
  EntryOptions,
  EntryStatus,
  FollowedEntry,
  HostHooks,
  HostTarget,
  HostVenue,
  SurveyResult,
  WrittenEntryOptions,
} from './host-venue';
import { Docks } from './live/docks';
import { readValues } from './live/read-values';
import type { Interest } from './live/readings';
import { SentAlarms } from './live/sent-alarms';
import { VenueWatch } from './live/venue-watch';
import { type HostWatchOptions, parseWatchOptions } from './live/watch-options';
import { type Log, logTo, tracerTo, warnOfFile } from './log';
import { parseVenueOptions } from './options';
import { mapPaced } from './pacing';
import { type Entry, parseEntry } from './roster/entry';
import type { InventoryRow } from './roster/inventory-source';
import type { Member } from './roster/member';
import { Roster } from './roster/roster';
import { Sources } from './roster/sources';
import { follow } from './scope/follow';
import { explainNoMatch } from './scope/no-match';
import { errorsOf } from './scope/outcomes';
import { ParsedScope } from './scope/parsed-scope';
import { Selection } from './scope/selection';
import { newTurn, type Target } from './scope/targets';
import { type Visited, visitTargets } from './scope/visit';
import type { Action } from './state';
import type { CheckOptions, CheckResult, ControlResult, VenueEvent, VenueOptions } from './types';

/** How long a call waits for the first search, if there is no device to act on yet. */
const FIRST_SEARCH_MS = 1000;

/** Returns at once. Throws an `SscError` for options that make no sense. */
export function openHostVenue(options: VenueOptions = {}, hooks: HostHooks = {}): HostVenue {
  return new SscVenue(options, hooks);
}

/** Joins the parts of a venue, and holds no rule of its own. `HostVenue` says what each method does. */
class SscVenue implements HostVenue {
  readonly ready: Promise<void>;
  private readonly log: Log | undefined;
  private readonly roster: Roster;
  private readonly sources: Sources;
  private readonly docks: Docks;
  private readonly pauses: Pauses;
  private readonly watches = new Set<VenueWatch>();
  private isReady = false;
  private closing: Promise<void> | undefined;

  constructor(options: VenueOptions, hooks: HostHooks) {
    const log = logTo(logListenerOf(options, hooks));
    // The entries as they were written may hold passwords, so they are not kept.
    const { devices, ...settings } = parseVenueOptions(options, tracerTo(log));
    this.log = log;
    this.roster = new Roster(settings, log ?? (() => {}));
    this.docks = new Docks(this.roster);
    this.pauses = new Pauses(this.roster, log);
    this.sources = new Sources(this.roster, { ...settings, certificates: hooks.certificates }, log, (item) =>
      (hooks.parseEntry ?? parseEntry)(item),
    );
    this.ready = this.sources.start(devices).then(() => {
      this.isReady = true;
    });
  }

  get inventoryError(): SscError | undefined {
    return this.sources.inventoryError;
  }

  async control(action: Action, scope?: AnyScope, options?: SetOptions): Promise<ControlResult> {
    const selection = this.select(scope);
    // Made before the wait, since a command has its place in the order from the moment that it is given.
    const command = new Command(selection, parseAction(action), options);
    const firstSearch = this.waitForFirstSearch(selection);
    if (firstSearch) {
      await firstSearch;
    }
    return control(command, this.docks, this.pauses);
  }

  async act(action: Action, scope: AnyScope): Promise<SscError[]> {
    this.assertOpen();
    return errorsOf(await new Command(this.select(scope), action).run(perform));
  }

  stopIdentifying(serial: string, position: number): void {
    for (const member of this.roster.index.withSerial(serial)) {
      void member.blinker?.stop(position);
    }
  }

  async survey(scope?: AnyScope): Promise<SurveyResult> {
    const selection = this.select(scope);
    await this.waitForFirstSearch(selection);
    const { observations, failures } = await survey(selection);
    const states = observations.map(({ state }) => state);
    const errorsById = new Map<string, SscError>();
    for (const { member, error } of failures) {
      if (member) {
        errorsById.set(member.id, error);
      }
    }
    return { states, errors: failures.map(({ error }) => error), errorsById };
  }

  async check(scope?: AnyScope, options?: CheckOptions): Promise<CheckResult> {
    return reportOf(await this.tally(scope, options));
  }

  async tally(scope?: AnyScope, options?: CheckOptions): Promise<Tally> {
    const selection = this.select(scope);
    const limits = parseLimits(options);
    this.assertOpen();
    if (this.sources.isSearching) {
      await this.ready;
      await this.sources.waitForAnnounced();
    }
    await this.waitForFirstSearch(selection);
    const tally = await check(selection, limits);
    // Its devices would all seem to have gone.
    this.assertOpen();
    return tally;
  }

  async devices(scope?: AnyScope): Promise<Device[]> {
    const selection = this.select(scope);
    const { results } = await this.visit(selection, (target) => target);
    const certain = results.filter(({ maybeInScope, speaksForDevice }) => !maybeInScope && speaksForDevice);
    return certain.map(({ member }) => member.open());
  }

  async forEachDevice<T>(scope: AnyScope, use: (target: HostTarget) => T | Promise<T>): Promise<Visited<T>> {
    const selection = this.select(scope);
    return this.visit(selection, (target) => use(hostTargetOf(selection, target)));
  }

  addEntry(entry: Entry, options?: EntryOptions): string | undefined {
    return this.sources.add(entry, options)?.id;
  }

  addWrittenEntry(item: unknown, options: WrittenEntryOptions): void {
    const tracer = options.trace ? tracerTo(this.log, options.id) : undefined;
    this.sources.addWritten(item, { ...options, tracer });
  }

  takeRows(rows: readonly InventoryRow[]): (string | undefined)[] {
    return this.sources.takeRows(rows).map((member) => member?.id);
  }

  async removeEntry(id: string): Promise<void> {
    this.roster.removeInvalid(id);
    const member = this.roster.withId(id);
    if (member) {
      await this.roster.remove(member);
    }
  }

  forget(serial: string): boolean {
    return this.sources.forget(String(serial));
  }

  entry(id: string): EntryStatus | undefined {
    const member = this.roster.withId(id);
    return member && statusOf(this.roster, member);
  }

  entries(): EntryStatus[] {
    return this.statusesOf(this.roster.members);
  }

  entriesWithSerial(serial: string | null): EntryStatus[] {
    const { index } = this.roster;
    return this.statusesOf(serial === null ? index.withoutSerial() : index.withSerial(serial));
  }

  entriesIn(scope: AnyScope): EntryStatus[] {
    return this.statusesOf(this.select(scope).candidates());
  }

  availability(scope: AnyScope): Availability {
    return availabilityOf(this.select(scope));
  }

  invalidEntry(id: string): SscError | undefined {
    return this.roster.invalidEntries.get(id)?.error;
  }

  invalidEntriesIn(scope: AnyScope): SscError[] {
    const selection = this.select(scope);
    return [...selection.invalidEntries(), ...selection.disputes()];
  }

  unreachedIn(scope: AnyScope): SscError[] {
    return this.select(scope).unreached();
  }

  wasFound(serial: string): boolean {
    return this.sources.wasFound(serial);
  }

  hasExcluded(serial: string): boolean {
    const { roster } = this;
    return (
      roster.refusedSerials.has(serial.toLowerCase()) ||
      (roster.isExcluded(serial) && roster.index.withSerial(serial).length > 0)
    );
  }

  explainNoMatch(scope: AnyScope): SscError {
    return explainNoMatch(this.select(scope));
  }

  open(id: string): EntryHandle | undefined {
    const member = this.roster.withId(id);
    return member && handleOf(this.roster, member);
  }

  keepConnected(scope: AnyScope): () => void {
    return follow(this.select(scope), () => undefined);
  }

  async identifyAll({ withRoom }: { withRoom: boolean }): Promise<void> {
    await Promise.all(this.roster.members.map((member) => member.waitUntilIdentified({ withRoom })));
  }

  async readNames(): Promise<void> {
    const read = async (member: Member): Promise<void> => {
      const deadline = now() + CALL_MS;
      if (member.status === 'connecting') {
        await member.waitUntilIdentified({ withRoom: true, deadline });
      }
      if (member.status === 'online' && member.names.length === 0) {
        await readValues(member, { only: ['name'] }, { deadline });
      }
    };
    await mapPaced(this.roster.members, read);
  }

  watch(scope: AnyScope, options: HostWatchOptions | undefined, listener: (event: VenueEvent) => unknown): () => void {
    this.assertOpen();
    if (typeof listener !== 'function') {
      throw invalid('The listener must be a function.', 'Give one that takes each event.');
    }
    const selection = this.select(scope);
    const settings = parseWatchOptions(options ?? {});
    const warn = (text: string): void => warnOfFile(this.log, text);
    const sentAlarms = options?.alarmFile ? new SentAlarms(options.alarmFile, settings.events, warn) : undefined;
    const watch = new VenueWatch(selection, this.docks, settings, sentAlarms, listener);
    this.watches.add(watch);
    return () => {
      this.watches.delete(watch);
      watch.stop();
    };
  }

  catchUp(serial: string): void {
    for (const member of this.roster.index.withSerial(serial)) {
      member.feed.catchUp();
    }
  }

  follow(scope: AnyScope, start: (entry: FollowedEntry) => () => void): () => void {
    const selection = this.select(scope);
    return follow(selection, (member) => shield(start, followedEntryOf(selection, member)));
  }

  watchLevel(serial: string, channel: number, listener: (level: number | null) => void): () => void {
    const interest: Interest = { positions: [channel], only: ['level'] };
    return follow(this.select({ serial }), (member) =>
      member.feed.listen(interest, (readings) => {
        // An entry in conflict leads to another unit, and its silence says nothing of this one.
        if (!this.roster.isInConflict(member)) {
          shield(listener, readings?.ofTransmitter('level', channel) ?? null);
        }
      }),
    );
  }

  onEntryChange(listener: (id: string | undefined) => void): () => void {
    return this.roster.onChange((member) => shield(listener, member?.id));
  }

  close(): Promise<void> {
    if (!this.closing) {
      this.closing = this.roster.close();
      // A watch that stops says until when it knew each battery, and the memory is written after that.
      for (const watch of this.watches) {
        watch.stop();
      }
      this.sources.close();
    }
    return this.closing;
  }

  private select(scope: AnyScope): Selection {
    return new Selection(this.roster, ParsedScope.of(scope));
  }

  private statusesOf(members: readonly Member[]): EntryStatus[] {
    return members.map((member) => statusOf(this.roster, member));
  }

  private async visit<T>(selection: Selection, use: (target: Target) => T | Promise<T>): Promise<Visited<T>> {
    const turn = newTurn();
    const firstSearch = this.waitForFirstSearch(selection);
    if (firstSearch) {
      await firstSearch;
    }
    return visitTargets(selection, turn, use);
  }

  private assertOpen(): void {
    if (this.closing) {
      throw sscError('closed', 'The venue is closed.', 'Open it again to use it.');
    }
  }

  /** Gives nothing to wait for, unless the venue is new and has no device for the scope yet. */
  private waitForFirstSearch(selection: Selection): Promise<unknown> | undefined {
    this.assertOpen();
    if (this.isReady || selection.candidates().length > 0) {
      return undefined;
    }
    const timeUp = new Promise((resolve) => setTimeout(resolve, FIRST_SEARCH_MS).unref());
    return Promise.race([this.ready, timeUp]);
  }
}

/** The options have not been checked yet, and may be anything. */
function logListenerOf(options: VenueOptions | null, hooks: HostHooks): Log | undefined {
  if (hooks.log || !options?.log) {
    return hooks.log;
  }
  return ({ level, text }) => options.log?.(level, text);
}
