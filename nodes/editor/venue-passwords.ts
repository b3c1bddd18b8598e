import { isBlank, isSecureHost } from '../../src/browser';
import { typedPassword } from './access';
import { addressOf, type Row } from './venue-row';

export function takesPassword({ kind, entry, known }: Row): boolean {
  return (kind === 'listed' || kind === 'inventory') && isSecureHost(known?.host ?? entry.host);
}

/** Rows are asked about all the time. What is typed as the password goes along only where a person has had it tested. */
export class VenuePasswords {
  private password: string | undefined;
  private testedAddresses = new Set<string>();
  /** Those whose next question is the test itself. */
  private readonly due = new Set<Row>();

  startTest(rows: readonly Row[]): void {
    this.password = typedPassword();
    this.testedAddresses = new Set(rows.map(addressOf));
    for (const row of rows) {
      this.due.add(row);
    }
  }

  /** What a question about the row says of the password. Nothing leaves the choice to the runtime. */
  fieldsFor(row: Row): { password?: string; test: boolean } {
    const test = this.due.delete(row);
    // An entry that was written by hand may have a password of its own, which the runtime knows.
    const getsTyped = takesPassword(row) && this.testedAddresses.has(addressOf(row)) && isBlank(row.entry.password);
    return { password: getsTyped ? this.password : undefined, test };
  }
}
