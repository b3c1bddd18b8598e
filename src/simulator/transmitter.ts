import type { Role } from '../catalog/roles';
import { onChannel } from '../catalog/spec';
import { sameValue, type Value } from '../protocol/value';
import { type Description, descriptionOf, setInBay, type Truth } from './descriptions';
import type { Memory } from './memory';
import type { SimulatedDevice, Transmitter } from './types';

const SPEECH_HEARD = '/audio/room_in_use';
const SYLLABLE_MS = 100;
/** Decibels below the speaker's level, syllable by syllable. */
const SPEECH = [0, 3, 1, 7, 2, 0, 9, 4];

export class SimulatedTransmitter implements Transmitter {
  private readonly truth: Truth;
  private shown: Record<string, Value> = {};
  private place: { charger: SimulatedDevice; bay: number } | undefined;
  private speech: NodeJS.Timeout | undefined;
  private replaced = 0;

  constructor(
    private readonly memory: Pick<Memory, 'catalog' | 'get' | 'put'>,
    private readonly description: Pick<Description, 'channel'>,
    private readonly channel: number,
    serial: string,
  ) {
    const id = `${channel}${serial.slice(-9).padStart(9, '0')}`;
    const ids = { id, serial: `${channel}${serial.slice(1)}`, receiverId: `a${id.slice(1, -1)}${channel}` };
    this.truth = { ...ids, type: 'handheld', disposable: false, linked: true, battery: 80, health: 100, cycles: 0 };
    this.play('name', `rx${channel}`);
    this.setRf(90);
    this.show({});
  }

  get battery(): number {
    return this.truth.battery;
  }

  get linked(): boolean {
    return !this.memory.catalog.has('linked') || this.memory.catalog.isLinked(this.look('linked')) === true;
  }

  get muted(): boolean {
    return this.look('mute') === true || this.look('ownMute') === true;
  }

  pressMute(): void {
    const role = this.memory.catalog.has('ownMute') ? 'ownMute' : 'mute';
    this.play(role, this.look(role) !== true);
  }

  setBattery(battery: number): void {
    this.show({ battery }, /gauge|lifetime|tx#\/warnings/);
  }

  setRf(percent: number): void {
    this.play('rf', percent);
  }

  setLevel(decibels: number): void {
    this.play('level', decibels);
  }

  speak(milliseconds: number, decibels = -20): void {
    this.hush();
    let syllable = 0;
    const say = (): void => {
      if (syllable * SYLLABLE_MS >= milliseconds) {
        this.hush();
        return;
      }
      const drop = SPEECH[syllable % SPEECH.length] ?? 0;
      syllable += 1;
      this.setLevel(decibels - drop);
    };
    this.speech = setInterval(say, SYLLABLE_MS);
    this.showSpeech(true);
    say();
  }

  hush(): void {
    clearInterval(this.speech);
    this.showSpeech(false);
    const { catalog } = this.memory;
    this.setLevel(catalog.specs.get(catalog.addressOf('level', this.channel) ?? '')?.min ?? -60);
  }

  setCells(cells: 'disposable' | 'rechargeable'): void {
    this.show({ disposable: cells === 'disposable' });
  }

  setHealth(health: number, cycles = this.truth.cycles): void {
    this.show({ health, cycles });
  }

  setType(type: Truth['type']): void {
    this.show({ type });
  }

  replace(battery: number): void {
    this.undock();
    const mark = (id: string): string => `${id.slice(0, 1)}${(this.replaced + 10).toString(36)}${id.slice(2)}`;
    this.show({
      id: mark(this.truth.id),
      serial: mark(this.truth.serial),
      battery,
      health: 100,
      cycles: 0,
      linked: true,
    });
    this.replaced++;
  }

  switchOff(): void {
    this.show({ linked: false }, /active/);
    this.hush();
  }

  switchOn(): void {
    this.undock();
    this.show({ linked: true }, /active|gauge|lifetime|tx#\/warnings/);
  }

  dock(charger: SimulatedDevice, bay: number): void {
    const levels = charger.get('/bays/bat_gauge');
    if (!Array.isArray(levels) || levels[bay - 1] === undefined) {
      throw new RangeError(`A ${charger.model} has no bay ${bay}.`);
    }
    this.undock();
    this.switchOff();
    this.place = { charger, bay };
    this.showInBay(this.truth);
  }

  undock(): void {
    this.showInBay(undefined);
    this.place = undefined;
  }

  /** Writes what has changed, and whatever `again` matches, so that what a test has set by hand elsewhere stays. */
  private show(change: Partial<Truth>, again?: RegExp): void {
    const values = this.description.channel?.(Object.assign(this.truth, change), this.channel) ?? {};
    for (const [template, value] of Object.entries(values)) {
      if (!sameValue(this.shown[template], value) || (value !== null && again?.test(template))) {
        this.memory.put(onChannel(template, this.channel), value);
      }
    }
    this.shown = values;
    this.showInBay(this.truth);
  }

  private showInBay(truth: Truth | undefined): void {
    if (!this.place) {
      return;
    }
    const { charger, bay } = this.place;
    for (const [name, value] of Object.entries(descriptionOf(charger.model).bay?.(truth) ?? {})) {
      setInBay(charger, `/bays/${name}`, bay, value);
    }
  }

  private look(role: Role): Value | undefined {
    return this.memory.get(this.memory.catalog.addressOf(role, this.channel) ?? '');
  }

  /** Only a ceiling microphone says whether it hears speech. */
  private showSpeech(isHeard: boolean): void {
    if (this.memory.catalog.specs.has(SPEECH_HEARD)) {
      this.memory.put(SPEECH_HEARD, isHeard);
    }
  }

  private play(role: Role, value: Value): void {
    this.memory.put(this.memory.catalog.addressOf(role, this.channel), value);
  }
}
