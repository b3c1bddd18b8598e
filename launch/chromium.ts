import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Browser, chromium } from 'playwright-core';

const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

function executable(): string {
  const found =
    process.env.CHROMIUM ??
    process.env.PATH?.split(delimiter)
      .flatMap((folder) => [join(folder, 'chromium'), join(folder, 'chromium.exe')])
      .find(existsSync);
  if (!found) {
    throw new Error('Chromium is not on the PATH. Install it, or name it in the variable CHROMIUM.');
  }
  return found;
}

/** A browser that reaches only loopback. */
export function launchChromium(): Promise<Browser> {
  return chromium.launch({ executablePath: executable(), args: FLAGS });
}
