import type { MicrophoneState } from '../../src';
import type { Accessory } from './accessory';

/** The Switch, which scenes can use, and the Microphone service. Both show the one value that the device gave. */
export function addMute(accessory: Accessory<MicrophoneState>): void {
  const { hap, settings } = accessory.dependencies;
  const onMeansMuted = settings.switchMeans === 'muted';

  const switchService = accessory.service(hap.Service.Switch, 'mute');
  switchService.setPrimaryService(true);
  const on = accessory.bind(switchService.getCharacteristic(hap.Characteristic.On), (state) => {
    const muted = isMuted(state);
    return muted === null ? null : muted === onMeansMuted;
  });
  const microphoneService = accessory.service(hap.Service.Microphone, 'microphone', 'Microphone');
  const mute = accessory.bind(microphoneService.getCharacteristic(hap.Characteristic.Mute), isMuted);

  // The true value follows after HomeKit has stored its own idea of the outcome.
  const setMuted = async (muted: boolean): Promise<void> => {
    try {
      await accessory.act(muted ? 'mute' : 'unmute');
      setImmediate(() => accessory.pushChanges([on, mute]));
    } catch (error) {
      setImmediate(() => accessory.pushAgain([on, mute]));
      throw error;
    }
  };
  on.onSet((value) => setMuted(Boolean(value) === onMeansMuted));
  mute.onSet((value) => setMuted(Boolean(value)));
}

/** A receiver may give no mute state for a transmitter that is off. Nothing is heard from it, and it is no outage. */
function isMuted(state: MicrophoneState | undefined): boolean | null {
  if (!state) {
    return null;
  }
  return state.muted === null && state.linked === false ? true : state.muted;
}
