import { asBoolean, asNumber, asText, type Value } from '../protocol/value';
import type { Table } from './spec';

/** What can be known of a microphone or a bay, whatever its family. */
export interface Facts {
  /** The mute that can be written. */
  mute: boolean;
  /** The transmitter's own switch, where that is a second mute. */
  ownMute: boolean;
  /** A microphone without this role is wired, and always linked. */
  linked: boolean;
  /** A microphone without this role goes by the name of its device. */
  name: string;
  battery: number;
  minutesLeft: number;
  minutesToFull: number;
  charging: boolean;
  health: number;
  cycles: number;
  rf: number;
  /** Decibels. */
  level: number;
  docked: boolean;
  /** What a receiver and a charger both call a transmitter. */
  transmitter: string;
  /** Tells one pack from another where `transmitter` cannot. */
  pack: string;
  warnings: string[];
  deviceWarnings: string[];
}

export type Role = keyof Facts;

/** An address, and how its value is read for one channel or bay. `null` is no reading. */
export interface Source<T> {
  readonly address: string;
  readonly read: (value: Value, position: number) => T | null;
  /** Worth asking for only when the sources before it give nothing. */
  readonly fallback?: true;
  /** Every transmitter has it, so without a value it is not known, rather than absent. */
  readonly required?: true;
}

/** The first source that gives a reading counts. Warnings are gathered from all. */
export type Roles = { readonly [R in Role]?: readonly Source<Facts[R]>[] };

/** Addresses that are written to make something happen. */
export type Control = 'identify' | 'identifyDevice' | 'powerOff' | 'standby' | 'restart';

export interface Family {
  readonly name: string;
  readonly table: Table;
  readonly roles: Roles;
  readonly controls: { readonly [C in Control]?: string };
  /** Addresses that no other product has all of. They place a product whose code is unknown. */
  readonly signature: readonly string[];
  /** Why such a device may be silent though it is on and reachable. */
  readonly silence?: string;
  /** For a family of SSCv2: the same models over SSC v1. */
  readonly legacy?: Family;
}

export const MAX_CYCLES = 20_000;
const LONGEST_MINUTES = 72 * 60;

export function flag(address: string): Source<boolean> {
  return { address, read: asBoolean };
}

export function text(address: string): Source<string> {
  return { address, read: asText };
}

/** An impossible reading, such as a gauge of 65280, is no reading. */
export function number(address: string, min: number, max: number): Source<number> {
  const read = (value: Value): number | null => {
    const reading = asNumber(value);
    return reading !== null && reading >= min && reading <= max ? reading : null;
  };
  return { address, read };
}

export function level(address: string): Source<number> {
  return number(address, -200, 20);
}

/** A time that the device counts in `perMinute` steps a minute, from `least` of them. */
export function minutes(address: string, least: number, perMinute = 1): Source<number> {
  return derived(number(address, least, LONGEST_MINUTES * perMinute), (steps) => Math.round(steps / perMinute));
}

/** `true`, or a list with something in it. */
export function presence(address: string): Source<boolean> {
  return { address, read: (value) => (Array.isArray(value) ? value.some(Boolean) : asBoolean(value)) };
}

/** One spelling for an id, however the device groups its digits. All zeros or all ones is none. */
export function identifier(address: string): Source<string> {
  return derived(text(address), (given) => {
    const id = given.replace(/[\s:.-]/g, '').toLowerCase();
    return /^(0*|f+)$/.test(id) ? null : id;
  });
}

export function derived<A, B>(source: Source<A>, derive: (reading: A) => B | null): Source<B> {
  const read = (value: Value, position: number): B | null => {
    const reading = source.read(value, position);
    return reading === null ? null : derive(reading);
  };
  return { address: source.address, read };
}

/** For a list with an element for each bay. */
export function byBay<T>(source: Source<T>): Source<T> {
  return {
    address: source.address,
    read: (list, bay) => (Array.isArray(list) && bay <= list.length ? source.read(list[bay - 1] ?? null, bay) : null),
  };
}
