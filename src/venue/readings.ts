import { NAME } from '../catalog/common';
import { type Catalog, isLinked, numbersUpTo } from '../catalog/models';
import type { Roles } from '../catalog/spec';
import type { SscDevice } from '../client/device';
import { asBoolean, asNumber, asText, type Value } from '../protocol/value';
import { type BayState, type DeviceState, type MicrophoneState, type State, THRESHOLDS } from './state';

export type Values = ReadonlyMap<string, Value>;

/** What a charger knows of a transmitter, by the transmitter's IPEI. */
export type Docks = ReadonlyMap<string, Pick<BayState, 'battery' | 'charging'>>;

/** What somebody wants to know of a device. */
export interface Interest {
  /** One channel or bay; all if left out. */
  position?: number;
  rf?: boolean;
  level?: boolean;
  /** Only what a charger says of the transmitters in it. */
  docksOnly?: boolean;
}

const BAY_ROLES = ['docked', 'bayBattery', 'bayCharging', 'bayIpei', 'minutesToFull'] as const;
// The mute goes first, so that it is also the first to be known.
const CHANNEL_ROLES = [
  'mute',
  'link',
  'battery',
  'secondsLeft',
  'charging',
  'channelName',
  'channelWarnings',
  'transmitterWarnings',
  'ipei',
] as const;
const LONGEST_MINUTES = 72 * 60;

export function positionsOf(catalog: Catalog, position?: number): number[] {
  return numbersUpTo(catalog.channels || catalog.bays).filter((n) => position === undefined || n === position);
}

export function addressesFor(catalog: Catalog, { position, rf, level, docksOnly }: Interest): string[] {
  const bays = BAY_ROLES.flatMap((role) => catalog.role(role) ?? []);
  if (docksOnly) return bays;
  const roles: (keyof Roles)[] = [
    ...CHANNEL_ROLES,
    ...(rf ? ['rf' as const] : []),
    ...(level ? ['level' as const] : []),
  ];
  const channels = roles.flatMap((role) => positionsOf(catalog, position).flatMap((n) => catalog.role(role, n) ?? []));
  return [...new Set([...channels, ...bays, NAME, catalog.role('deviceWarnings') ?? NAME])];
}

/** Reads a device's values as microphones and bays. Without `values`, the device is not online. */
export class Readings {
  private readonly catalog: Catalog | undefined;

  constructor(
    private readonly device: SscDevice,
    private readonly values: Values | undefined,
    /** Stands in for values that stay true while the device is away. */
    private readonly lasting: Values | undefined = values,
  ) {
    this.catalog = device.identity?.catalog;
  }

  deviceState(): DeviceState {
    const warnings = this.values
      ? warningsIn(this.catalog?.role('deviceWarnings') ? [this.at('deviceWarnings')] : [])
      : null;
    return { kind: 'device', ...this.common(), model: this.device.identity?.info.model ?? null, warnings };
  }

  /** The microphones of a receiver, or the bays of a charger. */
  positions(docks: Docks, position?: number): State[] {
    const { catalog } = this;
    if (!catalog || !this.device.identity?.inFamily) return [];
    return positionsOf(catalog, position).map((n) => (catalog.bays > 0 ? this.bay(n) : this.microphone(n, docks)));
  }

  level(channel: number): number | null {
    return isLinked(this.at('link', channel)) === false ? null : within(this.at('level', channel), -200, 20);
  }

  /** The transmitters that this receiver is paired with. */
  ipeis(): string[] {
    return numbersUpTo(this.catalog?.channels ?? 0).flatMap((channel) => asIpei(this.at('ipei', channel)) ?? []);
  }

  /** The transmitters that sit in this charger. */
  docks(): Docks {
    const docks = new Map<string, BayState>();
    for (const n of numbersUpTo(this.catalog?.bays ?? 0)) {
      const ipei = asIpei(this.inBay('bayIpei', n));
      const bay = this.bay(n);
      if (ipei && bay.docked) docks.set(ipei, bay);
    }
    return docks;
  }

  private common(): Pick<State, 'serial' | 'device' | 'online'> {
    return { serial: this.device.serial, device: this.device.label, online: this.values !== undefined };
  }

  private at(role: keyof Roles, channel?: number, values = this.values): Value | undefined {
    const address = this.catalog?.role(role, channel);
    return address === undefined ? undefined : values?.get(address);
  }

  private inBay(role: keyof Roles, bay: number): Value | undefined {
    const list = this.at(role);
    return Array.isArray(list) ? list[bay - 1] : undefined;
  }

  private microphone(channel: number, docks: Docks): MicrophoneState {
    const linked = isLinked(this.at('link', channel));
    const own = (role: keyof Roles): Value | undefined => (linked === false ? null : this.at(role, channel));
    const dock = linked === false ? docks.get(asIpei(this.at('ipei', channel)) ?? '') : undefined;
    const battery = dock ? dock.battery : within(own('battery'), 0, 100);
    // A receiver that has no estimate yet may say 0.
    const seconds = within(own('secondsLeft'), 1, LONGEST_MINUTES * 60);
    const named = this.catalog?.family.roles.channelName !== undefined;
    return {
      kind: 'microphone',
      ...this.common(),
      channel,
      name: named ? asText(this.at('channelName', channel, this.lasting)) : (this.device.identity?.info.name ?? null),
      linked,
      muted: asBoolean(this.at('mute', channel)),
      battery,
      minutesLeft: seconds === null ? null : Math.round(seconds / 60),
      charging: dock ? dock.charging : asBoolean(own('charging')),
      lowBattery: battery === null ? null : !dock && battery <= THRESHOLDS.lowBattery,
      rf: within(own('rf'), 0, 100),
      warnings: warningsIn([this.at('channelWarnings', channel), own('transmitterWarnings')]),
    };
  }

  private bay(bay: number): BayState {
    const docked = asBoolean(this.inBay('docked', bay));
    const charging = docked === false ? false : asBoolean(this.inBay('bayCharging', bay));
    const level = docked ? within(this.inBay('bayBattery', bay), 0, 100) : null;
    return {
      kind: 'bay',
      ...this.common(),
      bay,
      docked,
      // A bay shows 0 when it is empty, and the news that it is may still be on its way. A flat pack would be charging.
      battery: level === 0 && !charging ? null : level,
      charging,
      minutesToFull: docked ? within(this.inBay('minutesToFull', bay), 0, LONGEST_MINUTES) : null,
    };
  }
}

/** An impossible reading, such as a gauge of 65280, is no reading. */
function within(value: Value | undefined, min: number, max: number): number | null {
  const number = asNumber(value);
  return number !== null && number >= min && number <= max ? number : null;
}

function asIpei(value: Value | undefined): string | undefined {
  const ipei = asText(value)
    ?.replace(/[\s:.-]/g, '')
    .toLowerCase();
  return ipei && !/^(0+|f+)$/.test(ipei) ? ipei : undefined;
}

/** Devices say "none" as `[]`, `[""]`, `"NONE"` or `false`. */
function warningsIn(sources: (Value | undefined)[]): string[] | null {
  if (sources.includes(undefined)) return null;
  const texts = sources.flat().flatMap((item) => (typeof item === 'string' ? item.trim() : []));
  return [...new Set(texts.filter((text) => text !== '' && text.toUpperCase() !== 'NONE'))];
}
