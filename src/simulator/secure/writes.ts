import { onChannel } from '../../catalog/spec';
import { isTree, sameValue, type Value } from '../../protocol/value';
import { AUDIO_DEFAULTS, MICROPHONE } from './descriptions';
import type { Field, Fields } from './fields';
import type { SecureQuirks } from './options';
import type { Resources } from './resources';
import { type Change, changesIn, refusalOfValues } from './write-checks';

const FREQUENCY = '/api/rf/channels/#/frequency';
const PRESET_IN_USE = '/api/rf/channels/#/presets';
const PRESET_TO_USE = '/api/rf/channels/#/preset';

/** In degrees, by the list that a zone is in. */
const NARROWEST_ZONES = new Map([
  [`${MICROPHONE}/exclusionZones`, 10],
  [`${MICROPHONE}/priorityZones`, 15],
]);

type Lookup = (address: string) => Value | undefined;

/** Carries out a PUT, all or none, with what it sets off. */
export class Writes {
  constructor(
    private readonly fields: Fields,
    private readonly resources: Resources,
    private readonly quirks: SecureQuirks,
    private readonly loseTransmitter: (channel: number) => void,
  ) {}

  /** Gives the status. */
  write(path: string, body: Value): number {
    const changes = changesIn(body, this.resources.writableAt(path));
    if (!changes) {
      return 400;
    }
    const refusal = refusalOfValues(changes) ?? this.refusalOfState(path, changes);
    if (refusal !== undefined) {
      return refusal;
    }
    const taken = changes.filter(([field]) => !this.resources.covers(this.quirks.stubborn, field));
    const effective = taken.filter(([field, value]) => this.hasEffect(field, value));
    for (const [{ address }, value] of effective) {
      this.fields.put(address, value);
    }
    // Choosing a preset needs all its parts in place first.
    for (const [field, value] of effective) {
      this.react(field, value);
    }
    return 200;
  }

  /** A field that can only be written is a command, which acts each time. */
  private hasEffect({ address, spec }: Field, value: Value): boolean {
    return spec?.access === 'w' || !sameValue(this.fields.get(address), value);
  }

  private refusalOfState(path: string, changes: readonly Change[]): number | undefined {
    const given = new Map(changes.map(([{ address }, value]) => [address, value]));
    const valueAfter = (address: string): Value | undefined => given.get(address) ?? this.fields.get(address);
    for (const [field, value] of changes) {
      const automatic = field.spec?.automaticIf;
      if (automatic !== undefined && valueAfter(automatic) === true) {
        return given.has(automatic) ? 422 : 409;
      }
      if (this.resources.covers(this.quirks.refusing, field)) {
        return 409;
      }
      if (field.spec?.unit === 'kHz' && ![value].flat().every((frequency) => this.isInBand(frequency))) {
        return 422;
      }
    }
    const channel = changes[0]?.[0].spec?.channel;
    if (path === onChannel(PRESET_TO_USE, channel)) {
      return this.refusalOfPreset(channel, changes, valueAfter);
    }
    return isTooNarrow(path, valueAfter) ? 422 : undefined;
  }

  private refusalOfPreset(
    channel: number | undefined,
    changes: readonly Change[],
    valueOf: Lookup,
  ): number | undefined {
    if (changes.length < this.resources.writableAt(onChannel(PRESET_TO_USE, channel)).length) {
      return 400;
    }
    return this.frequencyOfPreset(channel, valueOf) === undefined ? 422 : undefined;
  }

  private frequencyOfPreset(channel: number | undefined, valueOf: Lookup): Value | undefined {
    const preset = onChannel(PRESET_TO_USE, channel);
    const isOwn = valueOf(`${preset}/type`) === 'User';
    const bank = isOwn ? '/api/rf/presets/user/channels/#/banks/0' : '/api/rf/presets/factory/banks/0';
    const frequencies = valueOf(onChannel(bank, channel));
    return Array.isArray(frequencies) ? frequencies[Number(valueOf(`${preset}/channel`))] : undefined;
  }

  private isInBand(frequency: Value): boolean {
    const kHz = Number(frequency);
    const ranges = [this.fields.get('/api/rf/ranges')].flat().filter(isTree);
    return ranges.some(({ start, end }) => kHz >= Number(start) && kHz <= Number(end));
  }

  private react({ spec }: Field, value: Value): void {
    const channel = spec?.channel ?? 1;
    switch (spec?.template) {
      case '/api/device/identification/visual':
        this.fields.put('/api/device/state/state', value ? 'Identifying' : 'Normal');
        break;
      case '/api/channel/#/restore/mode':
        this.fields.put(onChannel('/api/channel/#', channel), AUDIO_DEFAULTS);
        break;
      case FREQUENCY:
        this.fields.put(onChannel(PRESET_IN_USE, channel), { type: 'None', bank: null, channel: null });
        this.loseTransmitter(channel);
        break;
      case `${PRESET_TO_USE}/channel`:
        this.usePreset(channel);
        break;
      case '/api/rf/encryption/enabled':
      case '/api/rf/transmission/mode':
        for (const each of this.fields.catalog.positions) {
          this.loseTransmitter(each);
        }
        break;
    }
  }

  private usePreset(channel: number): void {
    const frequency = this.frequencyOfPreset(channel, (address) => this.fields.get(address)) ?? null;
    this.fields.put(onChannel(PRESET_IN_USE, channel), this.fields.get(onChannel(PRESET_TO_USE, channel)) ?? {});
    if (frequency !== this.fields.get(onChannel(FREQUENCY, channel))) {
      this.fields.put(onChannel(FREQUENCY, channel), frequency);
      this.loseTransmitter(channel);
    }
  }
}

function isTooNarrow(path: string, valueOf: Lookup): boolean {
  const narrowest = NARROWEST_ZONES.get(path.replace(/\/\d+$/, ''));
  if (narrowest === undefined) {
    return false;
  }
  const widthOf = (angle: string): number =>
    Number(valueOf(`${path}/${angle}/max`)) - Number(valueOf(`${path}/${angle}/min`));
  // A sector may run through 0 degrees.
  const sector = widthOf('azimuth') < 0 ? widthOf('azimuth') + 360 : widthOf('azimuth');
  return sector < narrowest || widthOf('elevation') < narrowest;
}
