import { rememberCertificate } from '../../connection/credentials';
import { endpointOf, formatEndpoint, isSecureHost } from '../../protocol/endpoint';
import { isTree, type Value } from '../../protocol/value';
import { StoredFile, storedList } from '../stored-file';
import type { Entry } from './entry';
import type { Member } from './member';
import type { RememberedDevice } from './remembered-device';

const VERSION = 1;
const SAVE_MS = 100;

/** What the unit at a listed host showed when it last took the password. */
interface Certificate {
  host: string;
  serial: string | null;
  fingerprint: string;
}

export interface CertificateSettings {
  path: string;
  /** Whether a unit that is listed at a new host has to show the certificate that it had at the old one. */
  followsUnits: boolean;
}

/** Remembers certificates for a host whose entries come and go, and which has no venue's memory. None is ever dropped. */
export class CertificateFile {
  private readonly file: StoredFile;
  /** The newest last. Nothing until an entry of SSCv2 has come, since most sites have none. */
  private certificates: Certificate[] | undefined;
  private hasChanged = false;

  constructor(
    private readonly settings: CertificateSettings,
    warn: (text: string) => void,
  ) {
    this.file = new StoredFile(settings.path, {
      title: 'The list of certificates',
      ifLost: 'The next time, the first certificate that is met gets the password.',
      warn,
      contents: () => ({ version: VERSION, certificates: this.all }),
    });
  }

  private get all(): Certificate[] {
    this.certificates ??=
      this.file.read((file) => storedList(file, 'certificates', VERSION).map(parseCertificate)) ?? [];
    return this.certificates;
  }

  recall(entry: Entry): RememberedDevice | undefined {
    if (!isSecureHost(entry.host)) {
      return undefined;
    }
    for (const { serial, fingerprint } of this.settings.followsUnits ? this.all : []) {
      rememberCertificate(serial, fingerprint);
    }
    const known = this.all.find(({ host }) => host === formatEndpoint(entry));
    const isOfEntry = known !== undefined && (entry.serial ?? known.serial) === known.serial;
    return isOfEntry
      ? { ...endpointOf(entry), name: null, serial: known.serial, fingerprint: known.fingerprint }
      : undefined;
  }

  note({ entry, status, identity }: Member): void {
    const fingerprint = status === 'online' ? identity?.fingerprint : undefined;
    if (fingerprint === undefined) {
      return;
    }
    const certificate = { host: formatEndpoint(entry), serial: identity?.info.serial ?? null, fingerprint };
    const atHost = this.all.find(({ host }) => host === certificate.host);
    if (atHost?.fingerprint !== fingerprint || atHost.serial !== certificate.serial) {
      this.certificates = [...this.all.filter((each) => each !== atHost), certificate];
      this.hasChanged = true;
      this.file.saveWithin(SAVE_MS);
    }
  }

  close(): void {
    if (this.hasChanged) {
      this.file.close();
    }
  }
}

function parseCertificate(item: Value): Certificate {
  const { host, serial, fingerprint } = isTree(item) ? item : {};
  if (typeof host !== 'string' || typeof fingerprint !== 'string') {
    throw new Error('a certificate in it is damaged');
  }
  return { host, serial: typeof serial === 'string' ? serial : null, fingerprint };
}
