import { describe, expect, it, vi } from 'vitest';
import { advertise } from '../../src/simulator';
import { openVenue } from '../../src/ssc';
import { closeAll, pass, scripted, settled, start, track } from '../support/clock';
import { control, createSocket, sockets } from '../support/memory-dgram';
import { at, venueWith } from '../support/venue';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

const LINE = /^info (\d{4}-\d\d-\d\dT[\d:.]+Z) (.+?) ([<>]) (.*)$/;
const messagesIn = (lines) =>
  lines
    .filter((line) => LINE.test(line))
    .map((line) => {
      const [, time, peer, arrow, text] = LINE.exec(line);
      return { time, peer, arrow, text };
    });
const textsIn = (lines, arrow) => messagesIn(lines).flatMap((message) => (message.arrow === arrow ? message.text : []));

describe('a venue with trace', () => {
  it('logs every datagram in both directions, from the first question to the goodbye', async () => {
    const sim = await start('SLDW2CH', { port: 4501 });
    const wire = { '>': [], '<': [] };
    control.tap = (text, to) => void wire[to === 4501 ? '>' : '<'].push(text);
    const { run, watch, lines, venue } = venueWith({ devices: [at(sim, { name: 'Hall' })], trace: true });
    watch();
    await settled(run('mute'));
    await pass(20_000);
    await settled(venue.close());

    expect([textsIn(lines, '>'), textsIn(lines, '<')]).toEqual([wire['>'], wire['<']]);
    expect(wire['>'].at(-1)).toContain('"close":true');
    expect(new Set(messagesIn(lines).map(({ peer }) => peer))).toEqual(new Set(['Hall (127.0.0.1:4501)']));
    const times = messagesIn(lines).map(({ time }) => Date.parse(time));
    expect(times.at(-1) - times[0]).toBeGreaterThanOrEqual(20_000);
  });

  it('calls a device by its host until it has said its name', async () => {
    const sim = await start('SLDW', { port: 4501, name: 'Aula' });
    const { venue, lines } = venueWith({ devices: [at(sim)], trace: true });
    await settled(venue.ready);
    const peers = messagesIn(lines).map(({ peer }) => peer);
    expect([peers[0], peers.at(-1)]).toEqual(['127.0.0.1:4501', 'Aula (127.0.0.1:4501)']);
  });

  it('logs each message once for a device that is listed twice, and none to another venue', async () => {
    const sim = await start('SLDW');
    const traced = venueWith({ devices: [at(sim), at(sim, { room: 'Hall' })], trace: true });
    const other = venueWith({ devices: [at(sim)] });
    await settled(other.run('mute'));
    expect([textsIn(traced.lines, '>'), other.lines]).toEqual([sim.requests.map(({ text }) => text), []]);

    await settled(traced.venue.close());
    traced.lines.length = 0;
    await settled(other.run('unmute'));
    expect(traced.lines).toEqual([]);
  });

  it('shows what a device sends as text, with its terminator, however malformed', async () => {
    const device = await scripted((_, reply) => reply('{"a":"\x1b[2J\n%s\0'));
    const { lines } = venueWith({ devices: [device.endpoint], trace: true });
    await pass(100);
    expect(textsIn(lines, '<')).toContain('{"a":"\\u001b[2J\\u000a%s\\u0000');
  });

  it('shows a datagram that is ignored for its sender', async () => {
    const sim = await start('SLDW');
    const { venue, lines } = venueWith({ devices: [at(sim)], trace: true });
    await settled(venue.ready);
    track(createSocket().bind(0, '127.0.0.7')).send('{"brightness":1}', sim.requests[0].port, '127.0.0.1');
    await pass(10);
    expect(textsIn(lines, '<')).toContain('(ignored, since it is from 127.0.0.7) {"brightness":1}');
  });

  it.each(['Secret-1', 'with "quotes"', 90210, ['Secret-1']])('never shows a password such as %j', async (password) => {
    const device = await scripted((text, reply) => reply(text));
    const { lines } = venueWith({ devices: [device.endpoint], trace: true });
    await settled(device.set('/device/auth/Password', password));
    const about = lines.filter((line) => line.includes('"Password":') && !line.includes('limits'));
    expect(about).toEqual(Array(2).fill(expect.stringMatching(/"Password":\[?"\*\*\*"\]?}}}$/)));
  });

  it('shows discovery and scans, also of what does not answer', async () => {
    const sim = await start('SLDW', { name: 'Aula' });
    const responder = track(await advertise([sim]));
    const { venue, lines } = venueWith({
      discover: true,
      discoverVia: responder.via,
      scan: ['127.0.5.1'],
      trace: true,
    });
    await settled(venue.ready);
    expect(messagesIn(lines)).toEqual(
      expect.arrayContaining(
        [
          { peer: `DNS-SD (${responder.via})`, arrow: '>', text: 'PTR _ssc._udp.local? PTR _ssc-https._tcp.local?' },
          {
            peer: `DNS-SD (${responder.via})`,
            arrow: '<',
            text: expect.stringContaining('PTR _ssc._udp.local = Aula'),
          },
          { peer: '127.0.5.1', arrow: '>', text: '{"device":{"identity":{"product":null}}}' },
        ].map((message) => expect.objectContaining(message)),
      ),
    );
    const toDevice = messagesIn(lines).filter(({ peer, arrow }) => arrow === '>' && peer.includes(`:${sim.port}`));
    expect(toDevice.map(({ text }) => text)).toEqual(sim.requests.map(({ text }) => text));
  });

  it('goes to standard error if there is no log', async () => {
    const written = vi.spyOn(console, 'error').mockImplementation(() => {});
    const sim = await start('SLDW');
    await settled(track(openVenue({ devices: [at(sim, { room: 'Hall' })], trace: true })).ready);
    expect(written.mock.calls[0]).toEqual(['%s', expect.stringContaining(` > ${sim.requests[0].text}`)]);
    await closeAll();
  });

  it('works on when its log throws', async () => {
    vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    const sim = await start('SLDW');
    const log = () => expect.unreachable();
    const { errors } = await settled(venueWith({ devices: [at(sim)], trace: true, log }).run('mute'));
    expect([errors, sim.transmitter().muted]).toEqual([[], true]);
  });
});

it('a trace that is no switch is refused before anything is opened', () => {
  expect(() => openVenue({ devices: [{ host: '127.0.0.1' }], trace: 'yes' })).toThrow(
    'trace is "yes". Give true or false.',
  );
  expect(sockets.size).toBe(0);
});
