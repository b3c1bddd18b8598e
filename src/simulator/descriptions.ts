// What differs between the simulated families: where a transmitter's facts show, and in which form.
import type { Value } from '../protocol/value';
import type { Model, Quirks } from './options';
import type { SimulatedDevice } from './types';

const TYPES = ['handheld', 'bodypack', 'table stand', 'boundary'] as const;
const RUNTIME_MIN = 12 * 60;
const FULL_CHARGE_MIN = 160;

/** A transmitter as it really is. */
export interface Truth {
  id: string;
  serial: string;
  receiverId: string;
  type: (typeof TYPES)[number];
  disposable: boolean;
  linked: boolean;
  battery: number;
  health: number;
  cycles: number;
}

export interface Description {
  quirks: Partial<Quirks>;
  values?: Record<string, Value>;
  /** By address, with `#` for the channel. `null` is a value that this transmitter lacks. */
  channel?: (truth: Truth, channel: number) => Record<string, Value>;
  /** The elements of a bay, by the name of their list under `/bays`. Without `truth`, it is empty. */
  bay?: (truth?: Truth) => Record<string, Value>;
  showFault?: (charger: SimulatedDevice, bay: number, fault: 'communication' | 'overcurrent' | null) => void;
}

export function setInBay(charger: SimulatedDevice, address: string, bay: number, value: Value): void {
  charger.set(address, (charger.get(address) as Value[]).with(bay - 1, value));
}

const bars = (percent: number): number => Math.round((Math.min(100, percent) / 100) * 6);
export const isLow = ({ battery, disposable }: Truth): boolean => battery <= (disposable ? 45 : 10);
export const minutesLeft = ({ battery }: Truth): number => Math.round((battery / 100) * RUNTIME_MIN);
const toFull = ({ battery }: Truth): number => Math.round(((100 - battery) / 100) * FULL_CHARGE_MIN);

function speechLine(truth: Truth): Record<string, Value> {
  const { id, linked, battery, disposable, type } = truth;
  const ofPack = (value: number): Value => (disposable ? null : value);
  return {
    '/rx#/rfpi': truth.receiverId,
    '/rx#/last_paired_ipei': id,
    '/rx#/warnings': [linked ? '' : 'No Link'],
    '/mates/tx#/bat_gauge': battery,
    '/mates/tx#/bat_bars': bars(battery),
    '/mates/tx#/bat_lifetime': ofPack(Math.round((battery / 100) * RUNTIME_MIN * 60)),
    '/mates/tx#/bat_health': ofPack(truth.health),
    '/mates/tx#/bat_cycles': ofPack(truth.cycles),
    '/mates/tx#/bat_charging': type === 'table stand' || type === 'boundary' ? false : null,
    '/mates/tx#/gooseneck_state': type === 'table stand' ? true : null,
    '/mates/tx#/warnings': isLow(truth) ? ['Low Bat'] : [],
    '/mates/tx#/acoustic': linked ? 'MMD835' : '',
  };
}

const RACK: Description = {
  quirks: {},
  channel: (truth, n) => ({
    ...speechLine(truth),
    '/mates/active': truth.linked ? [`tx${n}`] : [],
    '/mates/tx#/device_type': TYPES.indexOf(truth.type),
    '/mates/tx#/bat_type': truth.disposable ? 0 : 1,
  }),
};

const MULTI_CHANNEL: Description = {
  quirks: {
    terminator: '',
    errors: 'text',
    outOfRange: 'refuse',
    unlinked: 406,
    aliases: false,
    quotedLimits: true,
    announceReboot: true,
  },
  channel: (truth, n) => ({
    ...speechLine(truth),
    '/mates/tx#/active': truth.linked,
    '/rx#/state': truth.linked ? 'CONNECTED' : 'NOT_CONNECTED',
    '/rx#/mates': truth.linked ? [`mates/tx${n}`] : [],
    '/mates/tx#/device_type': truth.type.toUpperCase().replace(' ', '-'),
    '/mates/tx#/bat_type': truth.disposable ? 'BATTERY' : 'RECHARGEABLE',
  }),
};

const EMPTY_BAY = {
  active: false,
  device_type: 0,
  ipei: '',
  last_paired_rfpi: '',
  serial: '',
  charging: false,
  bat_gauge: 0,
  bat_bars: bars(0),
  bat_health: 0,
  bat_cycles: 0,
  bat_timetofull: 0,
};

function occupiedBay(truth: Truth): Record<string, Value> {
  return {
    active: true,
    device_type: truth.type === 'bodypack' ? 2 : 1,
    ipei: truth.id,
    last_paired_rfpi: truth.receiverId,
    serial: truth.serial,
    charging: truth.battery < 100,
    bat_gauge: truth.battery,
    bat_bars: bars(truth.battery),
    bat_health: truth.health,
    bat_cycles: truth.cycles,
    bat_timetofull: toFull(truth),
  };
}

const CHARGER: Description = {
  quirks: {},
  bay: (truth) => (truth ? occupiedBay(truth) : EMPTY_BAY),
  showFault: (charger, bay, fault) => {
    const [states = [], masks = []] = charger.get('/bays/state') as Value[][];
    charger.set('/bays/state', [
      states.with(bay - 1, fault ? 2 : 0),
      masks.with(bay - 1, fault ? { communication: 1, overcurrent: 4 }[fault] : 0),
    ]);
  },
};

const LATER: Partial<Quirks> = { terminator: '', repeatKeys: false, errors: 'text', singleValues: true };

function ewDxTypeOf(truth: Truth): string {
  return truth.type === 'handheld' ? 'SKM' : 'SK';
}

const EW_DX: Description = {
  quirks: { ...LATER, outOfRange: 'refuse' },
  channel: (truth) => ({
    '/rx#/warnings': truth.linked ? [] : ['NoLink'],
    '/mates/tx#/battery/gauge': truth.battery,
    '/mates/tx#/battery/lifetime': truth.disposable ? 0 : minutesLeft(truth),
    '/mates/tx#/battery/type': truth.disposable ? 'Primary Cell' : 'Battery',
    '/mates/tx#/warnings': isLow(truth) ? ['LowBattery'] : [],
    '/mates/tx#/type': ewDxTypeOf(truth),
  }),
};

const EW_DX_CHARGER: Description = {
  quirks: LATER,
  values: { '/bays/warnings': [[], []], '/device/warnings': [], '/bays/bat_gauge': [null, null] },
  bay: (truth) => ({
    device_type: truth ? `EW-DX ${ewDxTypeOf(truth)}` : 'NONE',
    serial: truth?.serial ?? '',
    bat_gauge: truth?.battery ?? null,
    bat_health: truth?.health ?? null,
    bat_cycles: truth?.cycles ?? null,
    bat_timetofull: truth ? toFull(truth) : null,
  }),
  showFault: (charger, bay, fault) => {
    setInBay(charger, '/bays/state', bay, fault ? 'ERROR' : 'NORMAL');
    setInBay(
      charger,
      '/bays/warnings',
      bay,
      fault ? [{ communication: 'BatteryComError', overcurrent: 'OvercurrentDetected' }[fault]] : [],
    );
  },
};

const CEILING: Description = {
  quirks: { ...LATER, terminator: '\r\n', singleValues: false },
  values: {
    '/audio/equalizer/custom': [0, 0, 0, 0, 0, 0, 0],
    '/audio/exclusion/active': [false, false, false, false, false],
    '/audio/exclusion/zones': [0, 1, 2, 3, 4].map(() => [0, 10, 0, 360]),
    '/audio/priority/zones': [60, 80, 160, 200],
    '/audio/noise_gate/threshold': -60,
    '/audio/voice_lift/emergency_mute_threshold': -20,
  },
};

const BY_MODEL: Record<Model, Description> = {
  SLDW: RACK,
  SLDW2CH: MULTI_CHANNEL,
  SLDW4CH: MULTI_CHANNEL,
  CHG2N: CHARGER,
  CHG4N: CHARGER,
  EWDX2CH: EW_DX,
  EWDX2CHD: EW_DX,
  EWDX4CHD: EW_DX,
  CHG70N: EW_DX_CHARGER,
  SLCM2: CEILING,
};

export function descriptionOf(model: Model): Description {
  return BY_MODEL[model];
}
