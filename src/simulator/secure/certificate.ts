import { createHash, createPrivateKey, createPublicKey, type KeyObject, sign, X509Certificate } from 'node:crypto';
import { createSecureContext, type SecureContext } from 'node:tls';
import { element, sequence, TAG } from './der';

/** The object ids 1.3.101.112 and 2.5.4.3. */
const ED25519 = sequence(element(TAG.objectId, Buffer.of(0x2b, 0x65, 0x70)));
const COMMON_NAME = element(TAG.objectId, Buffer.of(0x55, 0x04, 0x03));

const NAME = sequence(
  element(TAG.set, sequence(COMMON_NAME, element(TAG.utf8String, Buffer.from('Simulated SSC device')))),
);
const VALIDITY = sequence(
  element(TAG.utcTime, Buffer.from('200101000000Z')),
  element(TAG.generalizedTime, Buffer.from('99991231235959Z')),
);

export interface Certificate {
  readonly context: SecureContext;
  readonly fingerprint: string;
}

/**
 * A self-signed certificate that is the same in every run, as an Ed25519 signature has nothing random in it.
 * Whoever knows the serial can make the key, so it protects nothing.
 */
export function certificateOf(serial: string, renewals: number): Certificate {
  const seed = createHash('sha256').update(`${serial} ${renewals}`).digest();
  const key = privateKeyOf(seed);
  const publicKey = createPublicKey(key).export({ type: 'spki', format: 'der' });
  // The first byte keeps the number positive.
  const number = element(TAG.integer, Buffer.of(1), publicKey.subarray(-8));
  const content = sequence(number, ED25519, NAME, VALIDITY, NAME, publicKey);
  const signature = element(TAG.bitString, Buffer.of(0), sign(null, content, key));
  const certificate = new X509Certificate(sequence(content, ED25519, signature));
  return {
    context: createSecureContext({ cert: certificate.toString(), key: key.export({ type: 'pkcs8', format: 'pem' }) }),
    fingerprint: certificate.fingerprint256,
  };
}

function privateKeyOf(seed: Buffer): KeyObject {
  const version = element(TAG.integer, Buffer.of(0));
  const key = sequence(version, ED25519, element(TAG.octetString, element(TAG.octetString, seed)));
  return createPrivateKey({ key, format: 'der', type: 'pkcs8' });
}
