import type { Readings } from '../live/readings';
import type { Member } from '../roster/member';

/** One microphone that a pause has muted. It watches for anything after which opening it would be a guess. */
export class PauseNote {
  private readonly stopListening: (() => void) | undefined;
  private readonly ownMuteAtFirst: boolean;
  private wasLinked: boolean;
  private ownMuteHasChanged = false;
  private reason: string | undefined;

  /** `order` is that of the last pause, and `before` what was read before the first: nothing if it is not sure that it has muted. */
  constructor(
    readonly member: Member,
    private readonly channel: number,
    public order: number,
    before: Readings | undefined,
  ) {
    this.wasLinked = before?.linked(channel) === true;
    this.ownMuteAtFirst = before?.ofTransmitter('ownMute', channel) === true;
    if (!before) {
      this.reason = 'it is not sure that the pause has muted it';
      return;
    }
    this.stopListening = member.feed.listen(
      { positions: [channel], only: ['mute', 'linked', 'ownMute'] },
      (readings) => {
        if (readings) {
          this.hear(readings);
        } else {
          this.reason ??= 'its receiver has been out of reach';
        }
      },
    );
  }

  /** Why the microphone must stay as it is, if it must. `readings` are fresh, if there are any. */
  whyVoid(readings: Readings | undefined): string | undefined {
    if (readings) {
      this.hear(readings);
    }
    // While its own switch keeps it silent, the receiver's mute can go without opening anything.
    const wouldOpen = readings?.ofTransmitter('ownMute', this.channel) !== true;
    return this.reason ?? (this.ownMuteHasChanged && wouldOpen ? 'its own mute switch has been moved' : undefined);
  }

  close(): void {
    this.stopListening?.();
  }

  private hear(readings: Readings): void {
    const { channel } = this;
    const linked = readings.linked(channel);
    if (linked === false && this.wasLinked) {
      this.reason ??= 'it has lost its link';
    }
    this.wasLinked ||= linked === true;
    if (readings.fact('mute', channel) === false) {
      this.reason ??= 'its mute has been changed';
    }
    const ownMute = readings.ofTransmitter('ownMute', channel);
    this.ownMuteHasChanged ||= ownMute !== null && ownMute !== this.ownMuteAtFirst;
  }
}
