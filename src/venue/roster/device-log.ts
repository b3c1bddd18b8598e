import type { Warning } from '../../connection/connection';
import type { SscDevice } from '../../device/device';
import { formatEndpoint } from '../../protocol/endpoint';
import type { Log, LogLevel } from '../log';
import { areInDispute, type Dispute, firstDisputeOf } from './disputes';
import type { Member } from './member';

/** What the log needs to know of the roster. */
interface Standing {
  isPrimary(member: Member): boolean;
  isInConflict(member: Member): boolean;
}

/** A stray unmute has opened a microphone for a moment. A malformed reply has done no harm. */
const WARNING_LEVELS: Record<Warning['kind'], LogLevel> = { 'stray-unmute': 'warn', 'malformed-reply': 'debug' };

/** Nothing is said of a device that is simply there. */
const AS_EXPECTED = 'online';

/** Writes a venue's log lines about its devices: one when a device goes, with the reason, and one when it is back. */
export class DeviceLog {
  private readonly lastLogged = new WeakMap<Member, string>();
  private readonly disputesLogged = new WeakMap<Member, Dispute | undefined>();
  private readonly changed = new Set<Member>();

  constructor(
    private readonly roster: Standing,
    private readonly log: Log,
  ) {}

  onChange(member: Member): void {
    // Two entries of one unit hear of an outage one after the other, and only then is it clear which is primary.
    if (this.changed.size === 0) {
      queueMicrotask(() => this.logChanges());
    }
    this.changed.add(member);
  }

  onWarning(member: Member, { kind, text }: Warning): void {
    if (this.roster.isPrimary(member)) {
      this.log({ level: WARNING_LEVELS[kind], text, entryId: member.id });
    }
  }

  onMissingMute(member: Member, address: string): void {
    const text =
      `${member.open().description} cannot be muted over the network: its firmware has no ${address}. ` +
      'Battery and identify still work. Check for a firmware update.';
    this.log({ level: 'warn', text, entryId: member.id });
  }

  private logChanges(): void {
    const members = new Set(this.changed);
    this.changed.clear();
    const groups = new Set([...members].map((member) => member.twins?.all ?? [member]));
    for (const group of groups) {
      const changed = new Set(group.filter((member) => members.has(member)));
      for (const member of group) {
        if (changed.has(member) || this.mayHaveOtherDispute(member, changed)) {
          this.logDisputeIfNew(member);
        }
        this.logStatusIfNew(member);
      }
    }
  }

  /** A serial that was filled down a column makes hundreds of twins, which cannot all be judged anew at each change. */
  private mayHaveOtherDispute(member: Member, changedTwins: ReadonlySet<Member>): boolean {
    const opponent = this.disputesLogged.get(member)?.twin;
    return opponent ? changedTwins.has(opponent) : [...changedTwins].some((twin) => areInDispute(member, twin));
  }

  /** Both entries have the same dispute, and it gets one line. */
  private logDisputeIfNew(member: Member): void {
    const dispute = member.status === 'closed' ? undefined : firstDisputeOf(member);
    const text = dispute?.error.message;
    const isLogged = member.twins?.listed.some((twin) => this.disputesLogged.get(twin)?.error.message === text);
    this.disputesLogged.set(member, dispute);
    if (text !== undefined && !isLogged) {
      this.log({ level: 'error', text, entryId: member.id });
    }
  }

  private logStatusIfNew(member: Member): void {
    const { device, id: entryId } = member;
    if (!device || !this.roster.isPrimary(member) || this.roster.isInConflict(member)) {
      return;
    }
    const situation = situationOf(device);
    const isNew = situation !== (this.lastLogged.get(member) ?? AS_EXPECTED);
    if (!isNew || situation === 'connecting' || situation === 'closed') {
      return;
    }
    this.lastLogged.set(member, situation);
    this.log({ ...describeStatus(device), entryId, isAboutOutage: true });
  }
}

function situationOf({ status, movedTo, access }: SscDevice): string {
  if (status === 'offline' && access) {
    return JSON.stringify(access);
  }
  return status === 'online' && movedTo ? `online at ${formatEndpoint(movedTo)}` : status;
}

function describeStatus(device: SscDevice): { level: LogLevel; text: string } {
  const { status, description } = device;
  if (status === 'offline') {
    return { level: 'warn', text: `${description} is offline: ${device.offlineError.message}` };
  }
  return { level: 'info', text: `${description} is ${status === 'online' ? 'back online' : 'in standby'}.` };
}
