// The password and the certificate of an SSCv2 device, in both config dialogs.
import { type AccessProblem, ACCESS_WORDS, isSecureHost } from '../../src/browser';
import { configField } from './form';
import { appendToResult, showResult } from './result';
import { t } from './words';

/** What Node-RED puts into the field of a password that it has stored. */
const STORED = '__PWRD__';

export const PASSWORD_CREDENTIAL = { password: { type: 'password' } } as const;

/** Nothing while the field stands for the stored password, which the editor never gets. */
export function typedPassword(): string | undefined {
  const text = String(configField('password').val() ?? '');
  return text === STORED ? undefined : text;
}

/** That of a node whose dialog is closed, if it has been typed since the last deploy. */
export function undeployedPassword({ host, credentials }: EditorNode): string | undefined {
  const { password } = (credentials ?? {}) as { password?: string };
  return isSecureHost(host) && password && password !== STORED ? password : undefined;
}

/** A flow is exported with all its fields, so a dialog does not save one that may hold a password. */
export function refuseMisplacedPassword(fieldLabel: string): void {
  showResult('bad', t('access.misplaced', { field: fieldLabel }), t('access.misplacedHelp'));
}

export function accessStatus({ kind }: AccessProblem): string {
  return t(`status.${ACCESS_WORDS[kind]}`);
}

/** Says in the result box what is wrong and what to do. `subject` goes before the headline. */
export function showAccessProblem(access: AccessProblem, subject?: string): void {
  const word = ACCESS_WORDS[access.kind];
  const headline = [subject, t(`access.${word}`)].filter(Boolean).join(': ');
  const isKeptBack = access.kind === 'needs-password' && typedPassword() === undefined;
  showResult('bad', headline, t(isKeptBack ? 'access.keptBack' : `access.${word}Help`));
  if (access.kind === 'certificate') {
    appendToResult(
      fingerprintLine(t('access.expected'), access.expected),
      fingerprintLine(t('access.found'), access.found),
    );
  } else if ('host' in access) {
    appendToResult($('<div class="ssc-fingerprint">').text(access.host));
  }
}

function fingerprintLine(label: string, fingerprint: string): JQuery {
  return $('<div class="ssc-soft">').text(`${label} `).append($('<span class="ssc-fingerprint">').text(fingerprint));
}
