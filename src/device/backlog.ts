import { sscError } from '../protocol/error';

/** For one host and port, across all devices of the process that name it. */
const MAX_WAITING = { calls: 1000, addresses: 5000 };

interface Backlog {
  calls: number;
  addresses: number;
}

const backlogs = new Map<string, Backlog>();

/** One call's share of all that waits for a device. It keeps a flow that runs wild from filling the memory. */
export class BacklogShare {
  private readonly backlog: Backlog;
  private addresses = 0;

  constructor(private readonly key: string) {
    this.backlog = backlogs.get(key) ?? { calls: 0, addresses: 0 };
    this.backlog.calls++;
    backlogs.set(key, this.backlog);
  }

  /** Throws if too much is waiting, or would be with so many more addresses. */
  assertHasSpace(addresses = 0): void {
    const { backlog } = this;
    if (backlog.calls > MAX_WAITING.calls || backlog.addresses + addresses > MAX_WAITING.addresses) {
      throw sscError('busy', `${backlog.calls - 1} calls are already waiting.`, 'Send fewer, or subscribe instead.');
    }
  }

  /** Counts addresses that the call is about to ask for. Throws if there is no space for them. */
  claim(addresses: number): void {
    this.assertHasSpace(addresses);
    this.backlog.addresses += addresses;
    this.addresses += addresses;
  }

  release(): void {
    this.backlog.addresses -= this.addresses;
    this.backlog.calls--;
    if (this.backlog.calls === 0) {
      backlogs.delete(this.key);
    }
  }
}
