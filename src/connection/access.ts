// Why a device of SSCv2 that answers cannot be used, in words and as data for a dialog.
import { type Endpoint, formatEndpoint } from '../protocol/endpoint';
import { type AccessProblem, revise, sscError, type SscError } from '../protocol/error';

const WHICH_PASSWORD = 'the password for third-party access from Control Cockpit, not the device password';
export const SWITCH_ON = 'Switch it on in Control Cockpit, choose Secure on an EW-DX, and set a password.';
const NOT_SENT_AGAIN =
  'So that nobody is locked out, it is not sent again until it changes or this program restarts. Test in Node-RED sends it too.';

function accessError(access: AccessProblem, reason: string, remedy: string): SscError {
  const code = access.kind === 'certificate' ? 'certificate' : 'password';
  return revise(sscError(code, reason, remedy), { access });
}

export const NEEDS_PASSWORD = accessError(
  { kind: 'needs-password' },
  'the device needs a password.',
  `List it by its https:// host, and give ${WHICH_PASSWORD}.`,
);

export const PASSWORD_REFUSED = accessError(
  { kind: 'refused' },
  'the password was refused.',
  `Give ${WHICH_PASSWORD}, and check that this access is on. ${NOT_SENT_AGAIN}`,
);

export const ACCESS_FORBIDDEN = accessError(
  { kind: 'access-off' },
  'the password was refused, since third-party access is off.',
  `${SWITCH_ON} ${NOT_SENT_AGAIN}`,
);

/** No password has been sent. */
export const ACCESS_OFF = accessError(
  { kind: 'access-off' },
  'the device will not say what it is, so its third-party access is off.',
  SWITCH_ON,
);

export function otherCertificateError(expected: string, found: string): SscError {
  return accessError(
    { kind: 'certificate', expected, found },
    `the certificate has changed from ${expected} to ${found}, so the password is not sent.`,
    "If the unit was reset, updated or replaced, accept the new one: in Node-RED's dialog, in the settings page, or as its fingerprint.",
  );
}

/** Only an EW-DX has both protocols. */
export function onlyOnHttpsError(at: Endpoint, { hasSwitched }: { hasSwitched: boolean }): SscError {
  const host = formatEndpoint(at);
  const cause = hasSwitched ? 'it has been switched to Secure' : 'it speaks only SSCv2';
  return accessError(
    { kind: 'switched', host },
    `the device is silent on UDP and answers on HTTPS, so ${cause}.`,
    `Change its host to ${host}, and give its password for third-party access.`,
  );
}

export function notListedError(at: Endpoint): SscError {
  const host = formatEndpoint(at);
  return accessError(
    { kind: 'moved', host },
    `its serial answers at ${host} now, and a password goes only to a host that is listed.`,
    'If it has moved there, change its host. To keep that from recurring, list it by name or give it a fixed address.',
  );
}
