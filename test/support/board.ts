import { get } from 'node:http';
import { createInterface } from 'node:readline';
import { expect, onTestFinished } from 'vitest';

/** Reads a board's stream as its page does. */
export async function boardStream(url, query = '') {
  const picture = { tiles: {}, updates: [], levels: {}, close: () => void request.destroy() };
  const request = get(`${url}/events?${query}`, (response) =>
    createInterface(response)
      .on('error', () => undefined)
      .on('line', (line) => {
        if (!line.startsWith('data: ')) return;
        const update = JSON.parse(line.slice(6));
        picture.updates.push(update);
        for (const tile of update.tiles ?? []) picture.tiles[tile.key] = { ...picture.tiles[tile.key], ...tile };
        for (const key of update.gone ?? []) delete picture.tiles[key];
        Object.assign(picture.levels, update.levels);
      }),
  ).on('error', () => undefined);
  onTestFinished(picture.close);
  await expect.poll(() => picture.updates.length).toBeGreaterThan(0);
  return picture;
}

export async function command(url, body, headers = {}) {
  const response = await fetch(`${url}/command`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body: JSON.stringify(body),
  });
  return [response.status, (await response.json()).error];
}

export const venueOf = (id, rows, more?) => ({
  id,
  type: 'ssc-venue',
  devices: rows.map(([{ host, port }, room, rest]) => ({ host, port, room, ...rest })),
  ...more,
});
