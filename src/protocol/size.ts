/**
 * Whether `input` would take more than about `most` characters as JSON. It looks at no more than that, so it is quick
 * for an input of any size, and ends for one that holds itself.
 */
export function isLongerThan(input: unknown, most: number): boolean {
  const unseen = [input];
  let length = 0;
  while (unseen.length > 0 && length <= most) {
    const item = unseen.pop();
    if (typeof item === 'string') {
      length += item.length;
    } else if (ArrayBuffer.isView(item)) {
      length += item.byteLength;
    } else if (typeof item === 'object' && item !== null) {
      length += addMembers(item, unseen, most - length);
    }
  }
  return length > most;
}

/** Gives the length of the keys and the commas. It stops once that is past `most`. */
function addMembers(item: object, unseen: unknown[], most: number): number {
  const members = item as Record<string | number, unknown>;
  let length = 0;
  for (const key of Array.isArray(item) ? item.keys() : Object.keys(item)) {
    length += typeof key === 'string' ? key.length + 1 : 1;
    if (length > most) {
      break;
    }
    unseen.push(members[key]);
  }
  return length;
}
