import { positionOf, type State, WHOLE_DEVICE } from '../src';
import type { AnyAccessory } from './accessories/accessory';
import type { RoomView } from './accessories/room';
import type { Bridge } from './bridge';
import { type Answers, type DeviceStep, isRoomStep, type RoomStep, type Step } from './plan/types';
import type { VenueEntries } from './venue-entries';

/** On a bad link, all values take this long after a start. That is no cause for an alarm. */
const SETTLING_MS = 120_000;

/** Keeps the latest states of the units that are online, and lets each accessory show those that the plan has given it. */
export class Display {
  /** By serial, then by channel or bay. */
  private readonly states = new Map<string, Map<number, State>>();
  /** By serial: the accessories that show something of that unit. */
  private viewers = new Map<string, Set<AnyAccessory>>();
  private isSettling = true;

  /** `onFirstState` hears when a unit that has come online has given its values. */
  constructor(
    private readonly entries: VenueEntries,
    private readonly bridge: Bridge,
    private readonly onFirstState: () => void,
  ) {
    setTimeout(() => {
      this.isSettling = false;
      bridge.planned.forEach(({ accessory }) => accessory.refreshSoon());
    }, SETTLING_MS).unref();
  }

  hasStateOf(serial: string): boolean {
    return this.states.has(serial);
  }

  show(state: State): void {
    const { serial, online } = state;
    if (serial === null) {
      return;
    }
    const position = positionOf(state);
    const ofUnit = this.states.get(serial) ?? new Map<number, State>();
    if (online) {
      if (ofUnit.size === 0) {
        this.states.set(serial, ofUnit);
        this.onFirstState();
      }
      ofUnit.set(position, state);
    } else if (this.entries.primaryOf(serial, position)?.status !== 'online') {
      // Otherwise it comes from an entry that no longer stands for the unit.
      this.states.delete(serial);
    }
    for (const accessory of this.viewers.get(serial) ?? []) {
      accessory.refreshSoon();
    }
  }

  /** A plan has been carried out, which was made with these answers. */
  take(answers: Answers): void {
    for (const serial of this.states.keys()) {
      if (!answers.units.has(serial)) {
        this.states.delete(serial);
      }
    }
    this.viewers = new Map();
    for (const { accessory, step } of this.bridge.planned) {
      if (isRoomStep(step)) {
        accessory.showFrom(() => this.viewOfRoom(step, answers), undefined);
      } else {
        accessory.showFrom(() => this.stateFor(step), isOffline(step, answers));
      }
      for (const serial of serialsOf(step)) {
        this.viewers.set(serial, (this.viewers.get(serial) ?? new Set()).add(accessory));
      }
    }
  }

  private stateFor({ link, context }: DeviceStep): State | undefined {
    return link === 'active' ? this.statesOf(context.serial)?.get(context.number) : undefined;
  }

  private statesOf(serial: string): Map<number, State> | undefined {
    this.entries.venue.catchUp(serial);
    return this.states.get(serial);
  }

  private viewOfRoom({ reach, absentees, context }: RoomStep, answers: Answers): RoomView {
    const unreached = this.entries.unreachedIn(context.room);
    const view: RoomView = {
      states: [],
      isSettling: this.isSettling,
      lacksMicrophone: unreached.length > 0 || absentees.some(({ mayHaveMicrophone }) => mayHaveMicrophone),
      lacksAny: absentees.length > 0,
      hasOutage: unreached.length > 0 || absentees.some(({ isAwaited }) => !isAwaited),
    };
    for (const { serial, kind, numbers } of reach) {
      const ofUnit = this.statesOf(serial);
      const states = [WHOLE_DEVICE, ...numbers].flatMap((number) => ofUnit?.get(number) ?? []);
      view.states.push(...states);
      if (states.length <= numbers.length) {
        view.lacksAny = true;
        view.lacksMicrophone ||= kind === 'microphone';
        view.hasOutage ||= isUnitOffline(serial, answers) === true;
      }
    }
    return view;
  }
}

function serialsOf(step: Step): string[] {
  return isRoomStep(step) ? step.reach.map(({ serial }) => serial) : [step.context.serial];
}

/** `undefined` while that is not known. */
function isOffline({ link, context }: DeviceStep, answers: Answers): boolean | undefined {
  if (link === 'active') {
    return isUnitOffline(context.serial, answers);
  }
  return link === 'vacant' ? true : undefined;
}

function isUnitOffline(serial: string, { units, awaited }: Answers): boolean | undefined {
  if (units.has(serial)) {
    return false;
  }
  return awaited.serials.has(serial) ? undefined : true;
}
