import { appendFileSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { type Presented, rememberCertificate } from '../../connection/credentials';
import { decodeText } from '../../protocol/encoding';
import { endpointOf, formatEndpoint, isSecureHost } from '../../protocol/endpoint';
import { messageOf } from '../../protocol/text';
import { isTree } from '../../protocol/value';
import type { Entry } from './entry';
import type { Member } from './member';
import type { RememberedDevice } from './remembered-device';

const VERSION = 1;
const IF_LOST = 'the first certificate that is met gets the password';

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
    for (const [i, line] of this.readLines().entries()) {
      const parsed = parseLine(line);
      if (parsed) {
        putLast(certificates, parsed.host, parsed.certificate);
      } else if (line.trim() !== '') {
        this.warn(`Line ${i + 1} of ${this.settings.path} is damaged, so at its host ${IF_LOST}. Mend or delete it.`);
      }
    }
    return certificates;
  }

  private readLines(): string[] {
    const { path } = this.settings;
    try {
      return decodeText(readFileSync(path)).split('\n');
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT') {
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
      appendFileSync(path, `\n${line}\n`);
    } catch (error) {
      this.warn(`The list of certificates cannot be written: ${messageOf(error)}. The next time, ${IF_LOST}.`);
    }
  }
}

function putLast(certificates: Map<string, Presented>, host: string, certificate: Presented): void {
  certificates.delete(host);
  certificates.set(host, certificate);
}

function parseLine(line: string): { host: string; certificate: Presented } | undefined {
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
