import type { Role } from '../../catalog/roles';
import { now } from '../../connection/timing';
import type { CallOverrides } from '../../device/call';
import type { Member } from '../roster/member';
import type { Roster } from '../roster/roster';
import { Readings } from './readings';

const DOCK_ROLES: Role[] = ['docked', 'transmitter', 'battery', 'charging', 'health', 'cycles'];
const SETTLE_MS = 50;
const NAMES_EVERY_MS = 60_000;

export interface Dock {
  charger: Member;
  bay: number;
  readings: Readings;
}

/** Which transmitter sits in which charger. It is what lets a charger speak for a microphone, and a bay know its name. */
export class Docks {
  /** The chargers that have answered, and have said who is in every bay that is taken. */
  private readonly sure = new Set<Member>();
  private readonly held = new Map<Member, string[]>();
  private readonly docks = new Map<string, Dock>();
  private readonly observed = new Map<Member, () => void>();
  private readonly facts = new WeakMap<Member, string>();
  private users = 0;
  private timer: NodeJS.Timeout | undefined;
  private namesReadAt = -Infinity;

  constructor(private readonly roster: Roster) {
    roster.on('changed', (member) => member && this.changed(member));
  }

  /** Keeps it current, until the returned function is called. Any device may turn out to be a charger. */
  use(): () => void {
    if (this.users++ === 0) {
      for (const member of [...this.roster.members]) {
        this.changed(member);
      }
    }
    return () => {
      if (--this.users > 0) {
        return;
      }
      clearTimeout(this.timer);
      this.timer = undefined;
      for (const [member, stop] of this.observed) {
        if (this.observed.delete(member)) {
          stop();
        }
      }
      for (const member of [...this.held.keys()]) {
        this.note(member, undefined);
      }
    };
  }

  get watched(): boolean {
    return this.users > 0;
  }

  /** Asks every charger, for somebody who does not watch. */
  async readChargers(errand: CallOverrides, except: ReadonlySet<Member>): Promise<void> {
    const members = [...this.roster.find('charger'), ...this.roster.find('unidentified')].filter(
      (each) => !except.has(each) && !this.observed.has(each),
    );
    await Promise.all(
      members.map(async (member) => {
        if (member.status === 'connecting') {
          await member.greet(errand, true);
        }
        const { catalog, status } = member;
        const fit = catalog && status === 'online' && knowsTransmitters(member);
        this.note(
          member,
          fit ? new Readings(catalog, (await member.read({ only: DOCK_ROLES }, errand)).values) : undefined,
        );
      }),
    );
  }

  /** Asks the receivers whose transmitters are not known yet, so that bays can name them. */
  async readNames(errand?: CallOverrides): Promise<void> {
    if (!errand && now() - this.namesReadAt < NAMES_EVERY_MS) {
      return;
    }
    this.namesReadAt = now();
    const read = async (member: Member): Promise<void> => {
      if (member.status === 'connecting') {
        await member.greet(errand ?? {}, false);
      }
      if (
        member.status === 'online' &&
        member.catalog?.channels &&
        member.catalog.has('transmitter') &&
        member.transmitters.length === 0
      ) {
        await member.read({ only: ['transmitter', 'name'] }, errand ?? {});
      }
    };
    await Promise.all([...this.roster.members].map(read));
  }

  note(charger: Member, readings: Readings | undefined): void {
    const before = this.held.get(charger) ?? [];
    for (const id of before) {
      if (this.docks.get(id)?.charger === charger) {
        this.docks.delete(id);
      }
    }
    const ids: string[] = [];
    let sure = readings !== undefined && knowsTransmitters(charger);
    for (const bay of readings?.catalog.positions ?? []) {
      const [docked, id] = [readings?.fact('docked', bay), readings?.fact('transmitter', bay)];
      if (docked && id && readings) {
        this.docks.set((ids[ids.length] = id), { charger, bay, readings });
      } else if (docked !== false) {
        sure = false;
      }
    }
    if (readings) {
      this.held.set(charger, ids);
    } else {
      this.held.delete(charger);
    }
    if (sure !== this.sure.has(charger)) {
      this.refreshAll();
    }
    this.sure[sure ? 'add' : 'delete'](charger);
    for (const id of new Set([...before, ...ids])) {
      for (const receiver of this.roster.find(`transmitter ${id}`)) {
        receiver.feed.refresh();
      }
    }
  }

  dockOf(transmitter: string | null | undefined): Dock | undefined {
    const dock = this.docks.get(transmitter ?? '');
    return dock?.charger.status === 'online' ? dock : undefined;
  }

  answers(charger: Member): boolean {
    return this.sure.has(charger) && charger.status === 'online';
  }

  /** Whether a transmitter that no charger holds is surely in none: all that could know it, near this receiver, have answered. */
  canRuleOut({ room }: Member): boolean {
    const couldKnow = (member: Member): boolean =>
      this.roster.counts(member) && (!member.catalog || knowsTransmitters(member));
    const near = [...(room ? this.roster.inRoom(room) : []), ...this.roster.inRoom(undefined)].filter(couldKnow);
    const chargers = near.some((each) => each.room && each.catalog)
      ? near
      : [...this.roster.find('charger'), ...this.roster.find('unidentified')].filter(couldKnow);
    return chargers.length > 0 && chargers.every((charger) => this.answers(charger));
  }

  nameOf(transmitter: string | null | undefined): string | null {
    const [receiver] = transmitter ? this.roster.find(`transmitter ${transmitter}`) : [];
    return receiver?.nameOf(receiver.transmitters.indexOf(transmitter) + 1) ?? null;
  }

  private changed(member: Member): void {
    const present = this.roster.members.has(member);
    if (present && this.users > 0) {
      member.open();
    }
    const wanted = this.users > 0 && this.roster.counts(member) && knowsTransmitters(member);
    if (wanted && !this.observed.has(member)) {
      this.observed.set(
        member,
        member.feed.observe({ only: DOCK_ROLES }, (readings) => this.note(member, readings)),
      );
    }
    if (!wanted && (this.observed.has(member) || !present)) {
      this.observed.get(member)?.();
      this.observed.delete(member);
      this.note(member, undefined);
    }
    for (const id of member.transmitters) {
      this.dockOf(id)?.charger.feed.refresh();
    }
    const facts = `${present} ${member.catalog?.bays} ${member.room}`;
    if (facts !== this.facts.get(member)) {
      this.refreshAll();
    }
    this.facts.set(member, facts);
  }

  private refreshAll(): void {
    if (this.users === 0) {
      return;
    }
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      for (const member of this.roster.members) {
        if (member.hasUnlinked) {
          member.feed.refresh();
        }
      }
    }, SETTLE_MS).unref();
  }
}

function knowsTransmitters({ catalog }: Member): boolean {
  return catalog !== undefined && catalog.bays > 0 && catalog.has('transmitter');
}
