// What the judge is given, and what it keeps.
import type { State } from '../state';

/** A value without which nothing can be called fine. */
export type Gap = 'linked' | 'battery' | 'docked' | 'warnings';

/** The last that was known of a microphone's battery. */
export interface LastBattery {
  /** `null` if the transmitter has warned without giving one. */
  level: number | null;
  /** The transmitter itself said that it was low. */
  hasWarned: boolean;
  /** It has been in a charger since it was last linked. */
  wasDocked: boolean;
  time: number;
}

/** All that is known of one microphone, bay or device at one moment. */
export interface Evidence<S extends State = State> {
  /** Its `attention` and `lowBattery` are not filled in yet. */
  state: S;
  /** What a device that is online has not given. */
  gaps: readonly Gap[];
  /** The device is in a standby that was asked for. */
  isInStandby: boolean;
  /** Its time is on the judge's clock. */
  last?: LastBattery;
  /** That battery has been low by the usual threshold, and has not recovered by the margin since. */
  hasStayedLow?: boolean;
  /** The id of the transmitter or the pack. */
  packId?: string | null;
  /** The audio level in decibels. */
  level?: number | null;
  /** Those of its warnings that are news only of the bay in which it sits. */
  bayWarnings?: readonly string[];
}

/** What tells one pack from another. */
export interface Pack {
  id: string | null;
  level: number | null;
  cycles: number | null;
}

/** The alarms that are on, by their events. A judge can go on from them where another has left off. */
export interface StandingAlarms {
  offline?: true;
  /** With the pack that it was raised for; `null` if another has come since. */
  'battery-low'?: Pack | null;
  'runtime-low'?: Pack | null;
  'rf-poor'?: true;
  /** In lower case. */
  warning?: string[];
}
