import { FIRST_CONTACT_MS, now } from '../../connection/timing';
import type { Sighting } from '../../discovery/browser';
import { explainSilent, type Search, toSilentDevice, type Unanswered } from '../../discovery/finder';
import { bareHost, type Endpoint } from '../../protocol/endpoint';
import { revise, sscError, type SscError } from '../../protocol/error';
import type { Member } from './member';
import type { Roster } from './roster';

const LOOK_EVERY_MS = 100;

/** The devices that announce themselves and do not answer. They have no entry and no room, and may well have microphones. */
export class Announced {
  private lastReviewed = '';

  constructor(
    private readonly discovery: Search,
    private readonly roster: Roster,
  ) {}

  errors(): SscError[] {
    return this.unanswered().map(errorOf);
  }

  /** Tells the roster's listeners if they are others than at the last review. */
  review(): void {
    const messages = this.errors().map(({ message }) => message);
    if (messages.join() !== this.lastReviewed) {
      this.lastReviewed = messages.join();
      this.roster.onAnnouncedChanged();
    }
  }

  /** Settles when each has answered, or has had as long as a listed device gets. */
  async waitForAnswers(): Promise<void> {
    const until = now() + FIRST_CONTACT_MS;
    const isNew = ({ askedSince }: Unanswered): boolean => now() - askedSince < FIRST_CONTACT_MS;
    while (now() < until && this.unanswered().some(isNew)) {
      await new Promise((resolve) => setTimeout(resolve, LOOK_EVERY_MS));
    }
  }

  private unanswered(): Unanswered[] {
    return this.discovery.unanswered().filter(({ sighting }) => !this.isDealtWith(sighting));
  }

  /** It is excluded, or has an entry, which speaks for it. Only its names can tell its serial. */
  private isDealtWith(sighting: Sighting): boolean {
    const { roster } = this;
    const serials = `${sighting.instance} ${sighting.target}`.match(/\d{6,}/g) ?? [];
    if ([sighting.instance, ...serials].some((name) => roster.isExcluded(name))) {
      return true;
    }
    const hasEntry = serials.some((serial) => roster.index.withSerial(serial).length > 0);
    return hasEntry || roster.members.some((member) => isAt(member, sighting));
  }
}

function isAt({ entry, device }: Member, { hosts, target, port }: Sighting): boolean {
  const matches = (endpoint: Endpoint | undefined): boolean =>
    endpoint?.port === port && (hosts.includes(endpoint.host) || bareHost(endpoint.host) === target.toLowerCase());
  return matches(entry) || matches(device?.answersAt);
}

function errorOf(unanswered: Unanswered): SscError {
  const device = toSilentDevice(unanswered);
  const error = sscError('timeout', explainSilent(device), 'If it does not belong here, exclude it by that name.');
  return revise(error, {}, { device: device.name, serial: null, room: null });
}
