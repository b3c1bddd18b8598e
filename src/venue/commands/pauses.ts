// `pause` and `resume`: silence for a while, and then all as it was.
import type { Catalog } from '../../catalog/catalog';
import { now } from '../../connection/timing';
import { revise, sscError } from '../../protocol/error';
import { asBoolean } from '../../protocol/value';
import type { Readings } from '../live/readings';
import type { Log } from '../log';
import type { Member } from '../roster/member';
import { unitOf } from '../roster/member-index';
import type { Roster } from '../roster/roster';
import { endOfQuestions, type Target } from '../scope/targets';
import { type Effect, readMutes, setMutes } from './actions';
import { PauseNote } from './pause-note';

const NOT_NOTED = revise(
  sscError(
    'timeout',
    'It is muted, but did not say in time what was open before, so resume will leave it muted.',
    'Unmute it afterwards.',
  ),
  { deviceAnswers: true },
);

/** A microphone that a resume has opened. */
interface Opened {
  time: number;
  order: number;
  /** What the resume read before it wrote. */
  readings: Readings;
}

/** Remembers which microphones a pause has muted, for as long as the venue is open. */
export class Pauses {
  private readonly notes = new Map<string, PauseNote>();
  private readonly opened = new Map<string, Opened>();

  constructor(
    private readonly roster: Roster,
    private readonly log: Log | undefined,
  ) {}

  /** Mutes whatever comes of the question, and notes the microphones that were open. */
  async pause(target: Target, earlier: Promise<unknown> | undefined): Promise<Effect> {
    const { member, positions, overrides } = target;
    const askedAt = now();
    const before = await orNothingAt(endOfQuestions(overrides), readMutes(target, earlier));
    // Judged before the write, which would count as a change.
    const stillPaused = positions.filter((channel) => this.whyNotResumed(member, channel, before) === undefined);
    const open = new Map(positions.map((channel) => [channel, this.readingsIfOpen(member, channel, before, askedAt)]));
    const effect = await setMutes(target, true);

    for (const channel of positions) {
      const note = this.notes.get(keyOf(member, channel));
      if (note && stillPaused.includes(channel)) {
        note.order = overrides.order;
      } else if (before?.fact('mute', channel) !== true) {
        const ifSure = effect.done.includes(channel) ? open.get(channel) : undefined;
        this.notes.set(keyOf(member, channel), new PauseNote(member, channel, overrides.order, ifSure));
        note?.close();
      }
    }
    const isUnknown = !before && positions.some((channel) => !stillPaused.includes(channel) && !open.get(channel));
    return { ...effect, error: effect.error ?? (isUnknown ? NOT_NOTED : undefined) };
  }

  /** Unmutes what is noted and unchanged. The others count as done too, so that their states show that they stay muted. */
  async resume(target: Target, earlier: Promise<unknown> | undefined): Promise<Effect> {
    const { member, positions, overrides } = target;
    const readings = await readMutes(target, earlier);
    const resumed: number[] = [];
    for (const channel of positions) {
      const reason = this.whyNotResumed(member, channel, readings);
      if (reason === undefined) {
        resumed.push(channel);
      } else if (this.notes.has(keyOf(member, channel)) && readings.fact('mute', channel)) {
        const text = `Channel ${channel} of ${member.open().description} stays muted after the pause: ${reason}.`;
        this.log?.({ level: 'info', text, entryId: member.id });
      }
      // Also if the unmute fails: it may have arrived, and a hand may mute again after it.
      this.drop(member, channel);
    }

    const effect = await setMutes({ ...target, positions: resumed }, false, { mayStaySilent: true });
    const done = positions.filter((channel) => !resumed.includes(channel) || effect.done.includes(channel));
    for (const channel of effect.done) {
      if (asBoolean(effect.values?.get(muteAddressOf(member, channel))) === false) {
        this.opened.set(keyOf(member, channel), { time: now(), order: overrides.order, readings });
      }
    }
    return { ...effect, done };
  }

  /** A pause that has waited for a resume may have no time left to ask, but knows what that has opened. */
  private readingsIfOpen(
    member: Member,
    channel: number,
    before: Readings | undefined,
    askedAt: number,
  ): Readings | undefined {
    if (before) {
      return before.fact('mute', channel) === false ? before : undefined;
    }
    const opened = this.opened.get(keyOf(member, channel));
    if (!opened || opened.time < askedAt) {
      return undefined;
    }
    return member.open().isWrittenSince(muteAddressOf(member, channel), opened.order) ? undefined : opened.readings;
  }

  private whyNotResumed(member: Member, channel: number, readings: Readings | undefined): string | undefined {
    const note = this.notes.get(keyOf(member, channel));
    if (!note) {
      return 'no pause has muted it';
    }
    if (!this.roster.has(note.member)) {
      return 'its entry has changed';
    }
    const isWritten = member.open().isWrittenSince(muteAddressOf(member, channel), note.order);
    return note.whyVoid(readings) ?? (isWritten ? 'another command has set its mute' : undefined);
  }

  private drop(member: Member, channel: number): void {
    this.notes.get(keyOf(member, channel))?.close();
    this.notes.delete(keyOf(member, channel));
  }
}

function keyOf(member: Member, channel: number): string {
  return `${unitOf(member)} ${channel}`;
}

function muteAddressOf(member: Member, channel: number): string {
  return (member.catalog as Catalog).addressOf('mute', channel) ?? '';
}

/** Gives nothing if the promise rejects, or has not settled by that moment. */
function orNothingAt<T>(moment: number, promise: Promise<T>): Promise<T | undefined> {
  let timer: NodeJS.Timeout | undefined;
  const timeUp = new Promise<undefined>((resolve) => {
    timer = setTimeout(resolve, Math.max(0, moment - now()), undefined);
  });
  return Promise.race([promise.catch(() => undefined), timeUp]).finally(() => clearTimeout(timer));
}
