import { invalid } from './error';

// Whole words of high bytes, as in Cyrillic or Chinese code pages; or UTF-8 in a file that is otherwise not.
const NOT_WESTERN = /[\x80-\xff]{4}|\xc3[\x80-\xbf]/;
// The letters in which the old Mac and DOS code pages write German, where Windows has marks that no name holds.
const MAC_OR_DOS_UMLAUT = /[a-z][\x81\x84\x8a\x94\x9a\x9f][a-z]/i;
const DOS: Record<number, string> = {
  0x81: 'ü',
  0x82: 'é',
  0x84: 'ä',
  0x8e: 'Ä',
  0x94: 'ö',
  0x99: 'Ö',
  0x9a: 'Ü',
  0xe1: 'ß',
};
const BYTES_AT_ONCE = 8192;
const WINDOWS = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** Reads a text file as editors and spreadsheets save it: UTF-8, UTF-16 or a Western code page, with or without a mark. */
export function decodeText(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if (first === 0xff && second === 0xfe) {
    return new TextDecoder('utf-16le').decode(bytes);
  }
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) {
    return new TextDecoder('utf-16be').decode(bytes);
  }
  if (second === 0) {
    return new TextDecoder('utf-16le').decode(bytes);
  }
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return decodeCodePage(bytes);
  }
}

/** Each byte as the character of its number. `TextDecoder` takes the name of this encoding for that of Windows. */
function asLatin1(bytes: Uint8Array): string {
  let text = '';
  for (let start = 0; start < bytes.length; start += BYTES_AT_ONCE) {
    text += String.fromCharCode(...bytes.subarray(start, start + BYTES_AT_ONCE));
  }
  return text;
}

/** Tells the Windows, Mac and DOS code pages apart by their umlauts, and refuses what is none of them. */
function decodeCodePage(bytes: Uint8Array): string {
  const latin = asLatin1(bytes);
  const doubt = NOT_WESTERN.exec(latin);
  if (doubt) {
    throw invalid(
      `Line ${latin.slice(0, doubt.index).split('\n').length} is in an encoding that cannot be told.`,
      'Save the file as UTF-8.',
    );
  }
  const umlaut = MAC_OR_DOS_UMLAUT.exec(latin)?.[0].charCodeAt(1);
  if (umlaut === 0x8a || umlaut === 0x9a || umlaut === 0x9f) {
    return new TextDecoder('macintosh').decode(bytes);
  }
  if (umlaut !== undefined && umlaut in DOS) {
    return latin.replace(/[\x80-\xff]/g, (char) => DOS[char.charCodeAt(0)] ?? char);
  }
  // By hand, since some versions of Node.js decode this code page as Latin-1.
  return latin.replace(/[\x80-\x9f]/g, (char) => WINDOWS[char.charCodeAt(0) - 0x80] ?? char);
}
