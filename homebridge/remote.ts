import { messageOf, ParsedScope, WHOLE_DEVICE } from '../src';
import type { AccessoryAction, Commands } from './accessories/accessory';
import type { Bridge } from './bridge';
import { type DeviceStep, isRoomStep, type RoomStep } from './plan/types';
import type { Planner } from './planner';
import type { VenueEntries } from './venue-entries';

/** Takes the commands of accessories to the units that the plan has given them. */
export class Remote implements Commands {
  /** By serial and positions. They hold until an entry changes. */
  private readonly scopes = new Map<string, ParsedScope>();

  constructor(
    private readonly entries: VenueEntries,
    private readonly bridge: Bridge,
    private readonly planner: Planner,
  ) {
    entries.venue.onEntryChange(() => this.scopes.clear());
  }

  async act(uuid: string, action: AccessoryAction, position?: number): Promise<string[]> {
    this.planner.planIfDue();
    const step = this.bridge.stepOf(uuid);
    if (!step) {
      return ['It has just been removed.'];
    }
    return isRoomStep(step) ? this.actOnRoom(step, action) : this.actOnDevice(step, action, position);
  }

  stopIdentifying(serial: string, position: number): void {
    this.entries.venue.stopIdentifying(serial, position);
  }

  private async actOnDevice(
    { link, context }: DeviceStep,
    action: AccessoryAction,
    position = context.number,
  ): Promise<string[]> {
    if (link === 'pending') {
      return ['Its device has not answered yet. Try again.'];
    }
    if (link === 'vacant') {
      return ['No unit answers for it, or its unit belongs to another entry now. Check its device and its entry.'];
    }
    if (context.isSecure && !this.entries.primaryOf(context.serial, position)) {
      return ['Its device needs a password, and no entry leads to it. List it, or correct the serial of its entry.'];
    }
    const positions = position === WHOLE_DEVICE ? Object.keys(context.switches ?? {}).map(Number) : [position];
    return this.actOnUnit(context.serial, positions, action, { isWholeMeant: position === WHOLE_DEVICE });
  }

  /** All that can be reached are acted on, whatever becomes of the others. */
  private async actOnRoom({ reach, absentees, context }: RoomStep, action: AccessoryAction): Promise<string[]> {
    const meant = reach.filter(({ kind }) => kind === 'microphone' || action === 'identify');
    const failures = await Promise.all(meant.map(({ serial, numbers }) => this.actOnUnit(serial, numbers, action)));
    const missed = absentees.filter(({ mayHaveMicrophone }) => mayHaveMicrophone).map(({ text }) => text);
    const all = [...failures.flat(), ...missed, ...this.entries.unreachedIn(context.room)];
    return all.length === 0 && meant.length === 0 ? ['No microphone is in this room.'] : all;
  }

  private async actOnUnit(
    serial: string,
    positions: number[],
    action: AccessoryAction,
    { isWholeMeant = false } = {},
  ): Promise<string[]> {
    try {
      const errors = await this.entries.venue.act(action, this.scopeOf(serial, positions, isWholeMeant));
      return errors.map(({ message }) => message);
    } catch (error) {
      return [messageOf(error)];
    }
  }

  /** With the id of an entry that answers, a command need not wait for silent ones that could have the same serial. */
  private scopeOf(serial: string, positions: number[], isWholeMeant: boolean): ParsedScope {
    const key = `${serial} ${positions.join()} ${isWholeMeant}`;
    const known = this.scopes.get(key);
    if (known) {
      return known;
    }
    const primary = this.entries.primaryOf(serial, positions[0] ?? WHOLE_DEVICE);
    const hasAll = primary?.status === 'online' && positions.every((each) => primary.positions.includes(each));
    const channel = isWholeMeant && !primary?.isShared ? undefined : positions;
    const scope = ParsedScope.of({ serial }).and(
      ParsedScope.ofFields({ id: hasAll ? primary.id : undefined, channel }),
    );
    this.scopes.set(key, scope);
    return scope;
  }
}
