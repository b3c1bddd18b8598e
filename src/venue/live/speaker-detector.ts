import { Timer, now } from '../../connection/timing';
import type { MicrophoneState } from '../state';

const STEP_MS = 50;
/** How long somebody must speak to get the word. */
const SPEAKS_MS = 500;
/** A gap shorter than this lies between two words, and a longer one than `PAUSE_MS` gives the word away. */
const GAP_MS = 300;
const PAUSE_MS = 500;
const CLEARLY_LOUDER_DB = 6;
const FADE_DB_A_STEP = 1;

interface Voice {
  state: MicrophoneState;
  /** `null` unless it is live and above the speaking level. */
  level: number | null;
  /** Follows the level up at once and down slowly, which bridges the dips of speech. */
  peak: number;
  loudAt: number;
  since: number;
  aheadSince: number;
}

/** Who has the word in one room. */
export class SpeakerDetector {
  private readonly voices = new Map<object, Voice>();
  private speaker: Voice | undefined;
  private readonly alarm = new Timer(() => this.step());

  constructor(private readonly announce: (state: MicrophoneState) => void) {}

  hear(microphone: object, state: MicrophoneState, level: number | null): void {
    const time = now();
    const voice = this.voices.get(microphone) ?? {
      state,
      level: null,
      peak: -Infinity,
      loudAt: -Infinity,
      since: time,
      aheadSince: Infinity,
    };
    this.voices.set(microphone, voice);
    if (voice.level !== null) {
      voice.loudAt = time;
    } else if (level !== null && time - voice.loudAt > GAP_MS) {
      [voice.since, voice.peak] = [time, level];
    }
    if (!state.live) {
      voice.loudAt = -Infinity;
    }
    [voice.state, voice.level, voice.peak] = [state, level, Math.max(voice.peak, level ?? -Infinity)];
    if (level !== null) {
      this.alarm.noLaterThan(time + STEP_MS);
    }
  }

  /** Gives whether the room is empty now. */
  leave(microphone: object): boolean {
    if (this.speaker === this.voices.get(microphone)) {
      this.speaker = undefined;
    }
    this.voices.delete(microphone);
    if (this.voices.size === 0) {
      this.alarm.set(Infinity);
    }
    return this.voices.size === 0;
  }

  private step(): void {
    const [time, voices, { speaker }] = [now(), [...this.voices.values()], this];
    for (const voice of voices) {
      voice.peak = Math.max(voice.peak - FADE_DB_A_STEP, voice.level ?? -Infinity);
      voice.aheadSince =
        voice.peak >= (speaker?.peak ?? Infinity) + CLEARLY_LOUDER_DB ? Math.min(voice.aheadSince, time) : Infinity;
    }
    const paused = !speaker || (speaker.level === null && time - speaker.loudAt >= PAUSE_MS);
    const loud = voices.filter(({ level }) => level !== null).sort((a, b) => b.peak - a.peak);
    const next = loud.find(
      (voice) =>
        voice !== speaker && time - voice.since >= SPEAKS_MS && (paused || time - voice.aheadSince >= SPEAKS_MS),
    );
    if (loud.length > 0) {
      this.alarm.set(time + STEP_MS);
    }
    if (!next) {
      return;
    }
    this.speaker = next;
    this.announce(next.state);
  }
}
