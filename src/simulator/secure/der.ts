// As much of ASN.1's Distinguished Encoding Rules as one certificate needs.

export const TAG = {
  integer: 0x02,
  bitString: 0x03,
  octetString: 0x04,
  objectId: 0x06,
  utf8String: 0x0c,
  utcTime: 0x17,
  generalizedTime: 0x18,
  sequence: 0x30,
  set: 0x31,
} as const;

export function element(tag: number, ...parts: Buffer[]): Buffer {
  const content = Buffer.concat(parts);
  return Buffer.concat([Buffer.of(tag), lengthOf(content), content]);
}

export function sequence(...parts: Buffer[]): Buffer {
  return element(TAG.sequence, ...parts);
}

/** From 128 on, the first byte says how many bytes of length follow. */
function lengthOf({ length }: Buffer): Buffer {
  if (length < 0x80) {
    return Buffer.of(length);
  }
  if (length < 0x100) {
    return Buffer.of(0x81, length);
  }
  return Buffer.of(0x82, length >> 8, length & 0xff);
}
