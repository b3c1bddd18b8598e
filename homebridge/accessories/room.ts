import { describeState, type MicrophoneState, printable, type State } from '../../src';
import type { LowBattery, RoomContext } from '../context';
import { cleanName } from '../names';
import type { Accessory, AnyAccessory } from './accessory';
import { addMuteSwitch, isMuted } from './mute';
import { bindAlarm } from './sensors';

const SENSOR = 'attention';

/** What is known of a room. */
export interface RoomView {
  /** Those of its devices, microphones and bays that are online. */
  states: State[];
  /** Something in it has no state. */
  lacksAny: boolean;
  /** That may be a microphone. */
  lacksMicrophone: boolean;
  /** It is known not to answer, and is not only slow to. */
  hasOutage: boolean;
  /** Homebridge has only just started, so a value that is unknown may simply be late. */
  isSettling: boolean;
}

type RoomAccessory = Accessory<RoomView, RoomContext>;

export function addRoomServices(accessory: RoomAccessory): void {
  const { Characteristic, Service } = accessory.dependencies.hap;
  if (accessory.context.hasMute) {
    addMuteSwitch(accessory, isRoomMuted);
  }
  const sensor = accessory.service(Service.ContactSensor, SENSOR, (context) =>
    cleanName(context.room, 'Needs Attention'),
  );
  bindAlarm(accessory, sensor, needsAttention);
  accessory.bind(sensor.getCharacteristic(Characteristic.StatusActive), (view) => needsAttention(view) !== undefined);
  accessory.onView((view) => {
    rememberLowBatteries(accessory, view);
    logWhyItOpens(accessory, view);
  });
}

export function isCallingForAttention({
  platformAccessory,
  dependencies: { hap },
}: Pick<AnyAccessory, 'platformAccessory' | 'dependencies'>): boolean {
  const sensor = platformAccessory.getServiceById(hap.Service.ContactSensor, SENSOR);
  return sensor?.getCharacteristic(hap.Characteristic.ContactSensorState).value === 1;
}

function microphonesIn({ states }: RoomView): MicrophoneState[] {
  return states.filter((state) => state.kind === 'microphone');
}

/** One open microphone makes the room open. It is muted only if every one is known to be. */
function isRoomMuted(view: RoomView | undefined): boolean | null {
  const mutes = view ? microphonesIn(view).map(isMuted) : [];
  if (mutes.includes(false)) {
    return false;
  }
  return mutes.length === 0 || mutes.includes(null) || view?.lacksMicrophone ? null : true;
}

function causesIn({ states, isSettling }: RoomView): State[] {
  return states.filter(({ attention }) => attention.some((kind) => kind !== 'unknown' || !isSettling));
}

function needsAttention(view: RoomView | undefined): boolean | undefined {
  if (!view) {
    return undefined;
  }
  if (view.hasOutage || causesIn(view).length > 0) {
    return true;
  }
  return view.lacksAny || view.states.some(({ attention }) => attention.length > 0) ? undefined : false;
}

/** The sensor cannot say what is wrong. An outage has a line of its own. */
function logWhyItOpens(accessory: RoomAccessory, view: RoomView): void {
  const causes = causesIn(view).map((state) => `${describeState(state)}: ${state.attention.join(', ')}.`);
  if (causes.length > 0 && !isCallingForAttention(accessory)) {
    accessory.dependencies.log.info('%s', printable(`${accessory.context.room} needs attention. ${causes.join(' ')}`));
  }
}

/** A microphone that has died flat needs attention for a while, and after a restart nothing else could tell. */
function rememberLowBatteries({ context, dependencies }: RoomAccessory, view: RoomView): void {
  const microphones = microphonesIn(view);
  const isUnheard = ({ serial, channel }: LowBattery): boolean =>
    view.lacksMicrophone && !microphones.some((state) => state.serial === serial && state.channel === channel);
  const low = microphones
    .filter(({ attention }) => attention.includes('battery'))
    .map(({ serial, channel, battery, lastBattery, lastSeen }) => ({
      serial: serial ?? '',
      channel,
      level: battery ?? lastBattery,
      lastSeen,
    }));
  const all = [...context.lowBatteries.filter(isUnheard), ...low];

  const withoutLevels = (list: LowBattery[]): string =>
    list.map(({ serial, channel, lastSeen }) => `${serial} ${channel} ${lastSeen}`).join();
  if (withoutLevels(all) !== withoutLevels(context.lowBatteries)) {
    dependencies.cache.saveSoon();
  }
  context.lowBatteries = all;
}
