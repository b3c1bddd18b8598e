import { appendFileSync, mkdirSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { type Presented, rememberCertificate } from '../../connection/credentials';
import { decodeText } from '../../protocol/encoding';
import { endpointOf, formatEndpoint, isSecureHost } from '../../protocol/endpoint';
import { formatBytes, formatCount, MAX_CERTIFICATES_BYTES } from '../../protocol/limits';
import { messageOf, systemCodeOf } from '../../protocol/text';
import { isTree } from '../../protocol/value';
import { readBoundedSync } from '../bounded-file';
import type { Entry } from './entry';
import type { Member } from './member';
import type { RememberedDevice } from './remembered-device';

const VERSION = 1;
const IF_LOST = 'the first certificate that is met gets the password';
const MOST_DAMAGED_LINES_NAMED = 10;

export interface CertificateSettings {
  path: string;
  /** Whether a unit that is listed at a new host has to show the certificate that it had at the old one. */
  followsUnits: boolean;
}

/**
 * Remembers certificates for a host whose entries come and go, and which has no venue's memory. Each is a line of JSON, and
 * the last for a host counts. Lines are only added, so several processes can share the file, and damage costs one line.
 */
export class CertificateFile {
  /** By host, the newest last. Nothing until an entry of SSCv2 has come, since most sites have none. */
  private certificates: Map<string, Presented> | undefined;

  constructor(
    private readonly settings: CertificateSettings,
    private readonly warn: (text: string) => void,
  ) {}

  recall(entry: Entry): RememberedDevice | undefined {
    if (!isSecureHost(entry.host)) {
      return undefined;
    }
    for (const { serial, fingerprint } of this.settings.followsUnits ? this.all.values() : []) {
      rememberCertificate(serial, fingerprint);
    }
    const known = this.all.get(formatEndpoint(entry));
    const isOfEntry = known !== undefined && (entry.serial ?? known.serial) === known.serial;
    return isOfEntry ? { ...endpointOf(entry), name: null, ...known } : undefined;
  }

  note({ entry, device }: Member): void {
    const trusted = device?.trustedUnit;
    if (!trusted) {
      return;
    }
    const { serial, fingerprint } = trusted;
    const host = formatEndpoint(entry);
    const known = this.all.get(host);
    if (known?.fingerprint !== fingerprint || known.serial !== serial) {
      putLast(this.all, host, { serial, fingerprint });
      this.append(JSON.stringify({ version: VERSION, host, serial, fingerprint }));
    }
  }

  private get all(): Map<string, Presented> {
    this.certificates ??= this.load();
    return this.certificates;
  }

  private load(): Map<string, Presented> {
    const certificates = new Map<string, Presented>();
    const { path } = this.settings;
    let damaged = 0;
    for (const [i, line] of this.readLines().entries()) {
      const parsed = parseLine(line);
      if (parsed) {
        putLast(certificates, parsed.host, parsed.certificate);
      } else if (line.trim() !== '') {
        damaged++;
        if (damaged <= MOST_DAMAGED_LINES_NAMED) {
          this.warn(`Line ${i + 1} of ${path} is damaged, so at its host ${IF_LOST}. Mend or delete it.`);
        }
      }
    }
    if (damaged > MOST_DAMAGED_LINES_NAMED) {
      this.warn(`In all, ${formatCount(damaged)} lines of ${path} are damaged.`);
    }
    return certificates;
  }

  private readLines(): string[] {
    const { path } = this.settings;
    try {
      return decodeText(readBoundedSync(path, MAX_CERTIFICATES_BYTES)).split('\n');
    } catch (error) {
      if (systemCodeOf(error) !== 'ENOENT') {
        this.warn(`The list of certificates ${path} cannot be read: ${messageOf(error)}. So ${IF_LOST}.`);
      }
      return [];
    }
  }

  private append(line: string): void {
    const { path } = this.settings;
    try {
      mkdirSync(dirname(path), { recursive: true });
      // An editor or a power cut may have left the last line without its end.
      const text = `\n${line}\n`;
      assertHasRoom(path, text);
      appendFileSync(path, text);
    } catch (error) {
      this.warn(`The list of certificates cannot be written: ${messageOf(error)}. The next time, ${IF_LOST}.`);
    }
  }
}

/** A list that has grown too large would be lost as a whole, and writing to a pipe waits for a reader. */
function assertHasRoom(path: string, text: string): void {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats && !stats.isFile()) {
    throw new Error(`${path} is not a file`);
  }
  if ((stats?.size ?? 0) + Buffer.byteLength(text) > MAX_CERTIFICATES_BYTES) {
    throw new Error(`${path} would be larger than ${formatBytes(MAX_CERTIFICATES_BYTES)}, so delete its oldest lines`);
  }
}

function putLast(certificates: Map<string, Presented>, host: string, certificate: Presented): void {
  certificates.delete(host);
  certificates.set(host, certificate);
}

function parseLine(line: string): { host: string; certificate: Presented } | undefined {
  // Parsing fails slowly, and the wrong file may have millions of lines.
  if (!line.includes('"fingerprint"')) {
    return undefined;
  }
  let item: unknown;
  try {
    item = JSON.parse(line);
  } catch {
    return undefined;
  }
  const { version, host, serial, fingerprint } = isTree(item) ? item : {};
  if (version !== VERSION || typeof host !== 'string' || typeof fingerprint !== 'string') {
    return undefined;
  }
  return { host, certificate: { serial: typeof serial === 'string' ? serial : null, fingerprint } };
}
