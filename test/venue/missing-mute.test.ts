import { describe, expect, it, vi } from 'vitest';
import { pass, scripted, settled } from '../support/clock';
import { venueWith } from '../support/venue';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

describe.each([404, 454])('a receiver that answers %i for every address', (code) => {
  async function venueWithoutMute() {
    const device = await scripted((_, reply, xid) => reply(`{"osc":{"xid":${xid},"error":[${code}]}}`), {
      unless: 'mute_state',
    });
    return venueWith({ devices: [{ ...device.endpoint, room: 'Hall' }] });
  }
  const said = [expect.stringContaining('cannot be muted over the network: its firmware has no /rx1/mute_state.')];

  it('is said to have no mute when it is muted', async () => {
    const { run, lines } = await venueWithoutMute();
    const { errors } = await settled(run('mute'));
    expect(errors).toMatchObject([{ code, remedy: 'Check for a firmware update.' }]);
    expect(lines).toEqual(said);
  });

  it('is said to have no mute when it is only watched', async () => {
    const { watch, lines } = await venueWithoutMute();
    watch();
    await pass(20_000);
    expect(lines).toEqual(said);
  });
});
