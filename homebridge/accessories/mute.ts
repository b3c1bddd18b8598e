import type { CharacteristicValue } from 'homebridge';
import { type MicrophoneState, writeMute } from '../../src';
import type { Tile } from './tile';

/** The Switch, which scenes can use, and the Microphone service. Both show the one value that the device gave. */
export function addMute(tile: Tile<MicrophoneState>): void {
  const { hap, settings } = tile.around;
  const onMeansMuted = settings.switchMeans === 'muted';
  // A receiver may give no mute state for a transmitter that is off. Nothing is heard from it, and it is no outage.
  const muted = (state: MicrophoneState): boolean | null => state.muted ?? (state.linked === false ? true : null);

  const primary = tile.service(hap.Service.Switch, 'mute');
  primary.setPrimaryService(true);
  const on = tile.bind(primary.getCharacteristic(hap.Characteristic.On), (state) =>
    muted(state) === null ? null : muted(state) === onMeansMuted,
  );
  const mute = tile.bind(
    tile.service(hap.Service.Microphone, 'microphone', 'Microphone').getCharacteristic(hap.Characteristic.Mute),
    muted,
  );

  const write = async (wanted: boolean): Promise<void> => {
    let failed = true;
    try {
      await tile.act(wanted ? 'mute' : 'unmute', ({ device }) =>
        device.call(undefined, (call) => writeMute(call, tile.context.number, wanted)),
      );
      failed = false;
    } finally {
      // After HomeKit has stored its own idea of the outcome.
      setImmediate(() => tile.push(failed, [on, mute]));
    }
  };
  on.onSet((value: CharacteristicValue) => write(Boolean(value) === onMeansMuted));
  mute.onSet((value: CharacteristicValue) => write(Boolean(value)));
}
