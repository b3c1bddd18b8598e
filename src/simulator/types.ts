import type { Value } from '../protocol/value';
import type { Model, Network, Quirks } from './options';

/** The microphone of one receiver channel. It starts switched on, linked and unmuted. */
export interface Transmitter {
  /** Per cent, also while it is off or in a charger. */
  readonly battery: number;
  readonly linked: boolean;
  readonly muted: boolean;
  /** Toggles the mute, as its button does. On an EW-DX, that is the transmitter's own switch. */
  pressMute(): void;
  /** Drains or fills the battery. In a charger, the bay shows it. */
  setBattery(percent: number): void;
  setRf(percent: number): void;
  /** The audio level, from -60 to 0. */
  setLevel(decibels: number): void;
  /** Talks for a while, with the ups and downs of speech. */
  speak(milliseconds: number, decibels?: number): void;
  /** Disposable cells have no time left, health or cycles, and warn by their voltage while the gauge is still high. */
  setCells(cells: 'disposable' | 'rechargeable'): void;
  /** Wears the pack. */
  setHealth(percent: number, cycles?: number): void;
  /** Only a table stand and a boundary microphone can say that they are charging. It starts as a handheld. */
  setType(type: 'handheld' | 'bodypack' | 'table stand' | 'boundary'): void;
  /** Pairs another transmitter in its place, with a new pack at this level. */
  replace(percent: number): void;
  switchOff(): void;
  /** Also takes it out of its charger. */
  switchOn(): void;
  /** Puts it into a bay, where it loses its link. */
  dock(charger: SimulatedDevice, bay: number): void;
  /** Takes it out of its charger and leaves it off. */
  undock(): void;
}

export interface SimulatedDevice {
  readonly model: Model;
  readonly host: string;
  readonly port: number;
  readonly serial: string;
  /** Both may be changed at any time. */
  readonly quirks: Quirks;
  readonly network: Network;
  /** False while it is switched off, booting or in standby. */
  readonly running: boolean;
  /** The subscribed addresses of each client that holds a slot. */
  readonly subscribers: string[][];
  transmitter(channel?: number): Transmitter;
  /** Gives a charger's bay a fault, or with `null` ends it. */
  setBayFault(bay: number, fault: 'communication' | 'overcurrent' | null): void;
  /** Looks inside the device. */
  get(address: string): Value | undefined;
  /** Changes a value from inside, also a read-only one, and notifies subscribers. */
  set(address: string, value: Value): void;
  /** Hears the text of every request that arrives, until the returned function is called. */
  onRequest(listener: (text: string, from: { host: string; port: number }) => void): () => void;
  /** Forgets all subscriptions, is silent for `downtime` milliseconds, and resolves when it is back. */
  reboot(downtime?: number): Promise<void>;
  /** Falls silent and forgets all subscriptions. It keeps its port and its values. */
  switchOff(): void;
  switchOn(): void;
  close(): Promise<void>;
}
