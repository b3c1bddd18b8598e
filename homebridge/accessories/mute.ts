import type { CharacteristicValue } from 'homebridge';
import type { MicrophoneState } from '../../src';
import type { Accessory } from './accessory';

/** The Switch, which scenes can use, and the Microphone service. Both show the one value that the device gave. */
export function addMute(accessory: Accessory<MicrophoneState>): void {
  const { hap, settings } = accessory.around;
  const onMeansMuted = settings.switchMeans === 'muted';
  // A receiver may give no mute state for a transmitter that is off. Nothing is heard from it, and it is no outage.
  const muted = (state: MicrophoneState | undefined): boolean | null =>
    state?.muted ?? (state?.linked === false ? true : null);

  const primary = accessory.service(hap.Service.Switch, 'mute');
  primary.setPrimaryService(true);
  const on = accessory.bind(primary.getCharacteristic(hap.Characteristic.On), (state) =>
    muted(state) === null ? null : muted(state) === onMeansMuted,
  );
  const mute = accessory.bind(
    accessory.service(hap.Service.Microphone, 'microphone', 'Microphone').getCharacteristic(hap.Characteristic.Mute),
    muted,
  );

  const write = async (wanted: boolean): Promise<void> => {
    let failed = true;
    try {
      await accessory.act(wanted ? 'mute' : 'unmute');
      failed = false;
    } finally {
      // After HomeKit has stored its own idea of the outcome.
      setImmediate(() => accessory.push(failed, [on, mute]));
    }
  };
  on.onSet((value: CharacteristicValue) => write(Boolean(value) === onMeansMuted));
  mute.onSet((value: CharacteristicValue) => write(Boolean(value)));
}
