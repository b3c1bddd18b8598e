/** No device that we know has such an address, but any address can be written. */
const SECRET_NAME = /passw|secret|token|"pin"/i;
/** A JSON string, also one that is cut off, or a number. The group is the colon behind a name. */
const NAME_OR_VALUE = /"(?:[^"\\]|\\.)*(?:"(\s*:)?|\\?$)|-?\d[\d.]*/gs;

/**
 * Hides each text and number of a JSON message that follows a name like "password". That is more than the password,
 * but it also holds where that is nested, or where the message cannot be parsed.
 */
export function hidePasswords(message: string): string {
  if (!SECRET_NAME.test(message)) {
    return message;
  }
  let followsSecretName = false;
  return message.replace(NAME_OR_VALUE, (text, colon?: string) => {
    const isName = colon !== undefined;
    if (isName && SECRET_NAME.test(text)) {
      followsSecretName = true;
    }
    return followsSecretName && !isName ? '"***"' : text;
  });
}
