import type { Characteristic } from 'homebridge';
import type { MicrophoneState } from '../../src';
import type { Context } from '../context';
import type { Accessory } from './accessory';

/** The Switch, which scenes can use, and the Microphone service. Both show the one value that the device gave. */
export function addMute(accessory: Accessory<MicrophoneState>): void {
  const { hap } = accessory.dependencies;
  addMuteSwitch(accessory, isMuted);
  const service = accessory.service(hap.Service.Microphone, 'microphone', 'Microphone');
  const mute = accessory.bind(service.getCharacteristic(hap.Characteristic.Mute), isMuted);
  mute.onSet((value) => setMuted(accessory, mute, Boolean(value)));
}

/** `readMuted` gives `null` if that is not known. */
export function addMuteSwitch<V, C extends Context>(
  accessory: Accessory<V, C>,
  readMuted: (view: V | undefined) => boolean | null,
): void {
  const { hap, settings } = accessory.dependencies;
  const onMeansMuted = settings.switchMeans === 'muted';
  const service = accessory.service(hap.Service.Switch, 'mute');
  service.setPrimaryService(true);
  const on = accessory.bind(service.getCharacteristic(hap.Characteristic.On), (view) => {
    const muted = readMuted(view);
    return muted === null ? null : muted === onMeansMuted;
  });
  on.onSet((value) => setMuted(accessory, on, Boolean(value) === onMeansMuted));
}

/** A receiver may give no mute state for a transmitter that is off. Nothing is heard from it, and it is no outage. */
export function isMuted(state: MicrophoneState | undefined): boolean | null {
  if (!state) {
    return null;
  }
  return state.muted === null && state.linked === false ? true : state.muted;
}

/** The true value follows after HomeKit has stored its own idea of the outcome. */
async function setMuted<V, C extends Context>(
  accessory: Accessory<V, C>,
  written: Characteristic,
  muted: boolean,
): Promise<void> {
  try {
    await accessory.act(muted ? 'mute' : 'unmute');
  } catch (error) {
    accessory.repeat(written);
    throw error;
  } finally {
    accessory.refreshSoon();
  }
}
