import { isLinked } from '../catalog/models';
import type { Roles } from '../catalog/spec';
import type { Value } from '../protocol/value';
import type { Memory } from './memory';
import type { SimulatedDevice, Transmitter } from './types';

const FULL_RUNTIME_S = 12 * 3600;
const FULL_CHARGE_MIN = 160;
const LOW_BATTERY = 10;

export class SimulatedTransmitter implements Transmitter {
  battery = 80;
  private readonly ipei: string;
  private place: { charger: SimulatedDevice; bay: number } | undefined;

  constructor(
    private readonly memory: Memory,
    private readonly channel: number,
    private readonly serial: string,
  ) {
    this.ipei = `${channel}${serial.slice(-9).padStart(9, '0')}`;
    this.play('ipei', this.ipei);
    this.play('channelName', `rx${channel}`);
    this.putIfThere(`/rx${channel}/rfpi`, `a${this.ipei.slice(1, -1)}${channel}`);
    this.setRf(90);
    this.switchOn();
  }

  get linked(): boolean {
    return isLinked(this.look('link')) === true;
  }

  get muted(): boolean {
    return this.look('mute') === true;
  }

  pressMute(): void {
    this.play('mute', !this.muted);
  }

  setBattery(percent: number): void {
    this.battery = percent;
    this.play('battery', percent);
    this.play('secondsLeft', Math.round((percent / 100) * FULL_RUNTIME_S));
    this.play('transmitterWarnings', percent <= LOW_BATTERY ? ['Low Bat'] : []);
    this.putIfThere(`/mates/tx${this.channel}/bat_bars`, bars(percent));
    if (this.place) this.showInBay(true);
  }

  setRf(percent: number): void {
    this.play('rf', percent);
  }

  setLevel(decibels: number): void {
    this.play('level', decibels);
  }

  switchOff(): void {
    this.link(false);
  }

  switchOn(): void {
    this.undock();
    this.setBattery(this.battery);
    this.link(true);
  }

  dock(charger: SimulatedDevice, bay: number): void {
    const bays = charger.get('/bays/active');
    if (!Array.isArray(bays) || bays[bay - 1] === undefined)
      throw new RangeError(`A ${charger.model} has no bay ${bay}.`);
    this.undock();
    this.switchOff();
    this.place = { charger, bay };
    this.showInBay(true);
  }

  undock(): void {
    this.showInBay(false);
    this.place = undefined;
  }

  private link(linked: boolean): void {
    const { channel } = this;
    this.play('link', Array.isArray(this.look('link')) ? (linked ? [`tx${channel}`] : []) : linked);
    this.putIfThere(`/rx${channel}/state`, linked ? 'CONNECTED' : 'NOT_CONNECTED');
    this.putIfThere(`/rx${channel}/mates`, linked ? [`mates/tx${channel}`] : []);
    this.putIfThere(`/mates/tx${channel}/acoustic`, linked ? 'MMD835' : '');
    if (!linked) this.setLevel(-60);
  }

  private showInBay(docked: boolean): void {
    if (!this.place) return;
    const { charger, bay } = this.place;
    const { battery } = this;
    const shown: Record<string, string | number | boolean> = {
      active: true,
      device_type: 1,
      ipei: this.ipei,
      last_paired_rfpi: this.memory.values.get(`/rx${this.channel}/rfpi`) as string,
      serial: `${this.channel}${this.serial.slice(1)}`,
      charging: battery < 100,
      bat_gauge: battery,
      bat_bars: bars(battery),
      bat_health: 100,
      bat_timetofull: Math.round(((100 - battery) / 100) * FULL_CHARGE_MIN),
    };
    for (const [name, value] of Object.entries(shown)) {
      const empty = typeof value === 'string' ? '' : typeof value === 'number' ? 0 : false;
      charger.set(`/bays/${name}`, (charger.get(`/bays/${name}`) as Value[]).with(bay - 1, docked ? value : empty));
    }
  }

  private look(role: keyof Roles): Value | undefined {
    return this.memory.values.get(this.memory.catalog.role(role, this.channel) ?? '');
  }

  private play(role: keyof Roles, value: Value): void {
    this.memory.put(this.memory.catalog.role(role, this.channel), value);
  }

  private putIfThere(address: string, value: Value): void {
    if (this.memory.values.has(address)) this.memory.put(address, value);
  }
}

function bars(percent: number): number {
  return Math.round((Math.min(100, percent) / 100) * 6);
}
