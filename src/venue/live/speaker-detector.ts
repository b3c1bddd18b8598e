import { now, Timer } from '../../connection/timing';
import { fold } from '../../protocol/text';
import type { MicrophoneState } from '../state';

const STEP_MS = 50;
/** How long somebody must speak to become the speaker. */
const SPEAKS_MS = 500;
/** A shorter silence lies between two words. */
const WORD_GAP_MS = 300;
/** After a longer one, the speaker has paused. */
const PAUSE_MS = 500;
const CLEARLY_LOUDER_DB = 6;
const FADE_DB_A_STEP = 1;

/** Anything that tells one microphone from another. */
type MicrophoneKey = object;

interface Voice {
  state: MicrophoneState;
  /** `null` unless it is live and above the speaking level. */
  level: number | null;
  /** Follows the level up at once and down slowly, which bridges the dips of speech. */
  peak: number;
  lastLoudAt: number;
  /** Later than its first word by the gaps since. */
  speaksSince: number;
  /** Since when it is clearly louder than the speaker. */
  louderSince: number;
}

/** Who the speaker is, in each room of a watch. */
export class Speakers {
  /** By folded room. */
  private readonly detectors = new Map<string, SpeakerDetector>();
  private readonly rooms = new Map<MicrophoneKey, string>();

  constructor(private readonly announce: (speaker: MicrophoneState) => void) {}

  /** `level` is `null` unless the microphone is live and above the speaking level. */
  hear(microphone: MicrophoneKey, state: MicrophoneState, level: number | null): void {
    const room = fold(state.room ?? '');
    if (this.rooms.get(microphone) !== room) {
      this.remove(microphone);
    }
    const detector = this.detectors.get(room) ?? new SpeakerDetector(this.announce);
    this.detectors.set(room, detector);
    this.rooms.set(microphone, room);
    detector.hear(microphone, state, level);
  }

  remove(microphone: MicrophoneKey): void {
    const room = this.rooms.get(microphone);
    if (room === undefined) {
      return;
    }
    this.rooms.delete(microphone);
    const detector = this.detectors.get(room);
    detector?.remove(microphone);
    if (detector?.isEmpty) {
      this.detectors.delete(room);
    }
  }
}

/** Who the speaker is in one room. */
class SpeakerDetector {
  private readonly voices = new Map<MicrophoneKey, Voice>();
  private speaker: Voice | undefined;
  private readonly timer = new Timer(() => this.step());

  constructor(private readonly announce: (speaker: MicrophoneState) => void) {}

  get isEmpty(): boolean {
    return this.voices.size === 0;
  }

  hear(microphone: MicrophoneKey, state: MicrophoneState, level: number | null): void {
    const time = now();
    const voice = this.voices.get(microphone) ?? silentVoice(state, time);
    this.voices.set(microphone, voice);
    const wasLoud = voice.level !== null;
    if (wasLoud) {
      voice.lastLoudAt = time;
    } else if (level !== null && time - voice.lastLoudAt > WORD_GAP_MS) {
      voice.speaksSince = time;
      voice.peak = level;
    } else if (level !== null) {
      // The gap is no speech, or two coughs would add up to a speaker.
      voice.speaksSince += time - voice.lastLoudAt;
    }
    // Whoever is muted has paused at once.
    if (!state.live) {
      voice.lastLoudAt = -Infinity;
    }
    voice.state = state;
    voice.level = level;
    if (level !== null) {
      voice.peak = Math.max(voice.peak, level);
      this.timer.noLaterThan(time + STEP_MS);
    }
  }

  remove(microphone: MicrophoneKey): void {
    if (this.speaker === this.voices.get(microphone)) {
      this.speaker = undefined;
    }
    this.voices.delete(microphone);
    if (this.isEmpty) {
      this.timer.stop();
    }
  }

  private step(): void {
    const time = now();
    const voices = [...this.voices.values()];
    for (const voice of voices) {
      voice.peak = Math.max(voice.peak - FADE_DB_A_STEP, voice.level ?? -Infinity);
      const isClearlyLouder = this.speaker !== undefined && voice.peak >= this.speaker.peak + CLEARLY_LOUDER_DB;
      voice.louderSince = isClearlyLouder ? Math.min(voice.louderSince, time) : Infinity;
    }
    const loudestFirst = voices.filter(({ level }) => level !== null).sort((a, b) => b.peak - a.peak);
    if (loudestFirst.length > 0) {
      this.timer.set(time + STEP_MS);
    }
    const next = loudestFirst.find((voice) => this.takesOver(voice, time));
    if (next) {
      this.speaker = next;
      this.announce(next.state);
    }
  }

  private takesOver(voice: Voice, time: number): boolean {
    const { speaker } = this;
    if (voice === speaker || time - voice.speaksSince < SPEAKS_MS) {
      return false;
    }
    const speakerHasPaused = !speaker || (speaker.level === null && time - speaker.lastLoudAt >= PAUSE_MS);
    return speakerHasPaused || time - voice.louderSince >= SPEAKS_MS;
  }
}

function silentVoice(state: MicrophoneState, time: number): Voice {
  return { state, level: null, peak: -Infinity, lastLoudAt: -Infinity, speaksSince: time, louderSince: Infinity };
}
