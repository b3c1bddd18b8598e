import type { Call } from '../client/call';
import { SscError } from '../protocol/error';
import { asBoolean } from '../protocol/value';

/** Succeeds only if the device confirms this very value. */
export async function writeMute(call: Call, channel: number, muted: boolean): Promise<void> {
  const address = call.catalog.role('mute', channel) ?? '';
  if (call.connection.preparing) await call.connection.preparing;
  const { value } = await call.write(address, muted);
  if (asBoolean(value) === muted) return;
  throw new SscError(
    406,
    `The device left channel ${channel} ${muted ? 'unmuted' : 'muted'}. Check the transmitter's mute switch and the channel's mute mode.`,
  );
}
