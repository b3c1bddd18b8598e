import type { PlatformAccessory } from 'homebridge';
import type { BayState, MicrophoneState } from '../../src';
import type { Context } from '../context';
import { Accessory, noResponse, type Dependencies } from './accessory';
import { addBattery } from './battery';
import { addIdentifySwitch, fitIdentifySwitches } from './identify';
import { addMute } from './mute';
import { addDocked, addSensors } from './sensors';

/** Gives an accessory, new or cached, its services and their handlers. `grouped`: its siblings have an identify switch inside. */
export function build(
  platformAccessory: PlatformAccessory,
  context: Context,
  around: Dependencies,
  grouped = false,
): Accessory {
  const accessory = new Accessory(platformAccessory, context, around);
  const { Switch } = around.hap.Service;
  platformAccessory.removeAllListeners('identify').on('identify', () => void accessory.act('identify').catch(() => {}));
  if (context.kind === 'identify') {
    fitIdentifySwitches(accessory);
    return accessory;
  }
  const microphone = accessory as Accessory<MicrophoneState>;
  const bay = accessory as Accessory<BayState>;
  if (context.kind === 'bay') {
    addDocked(bay);
  } else if (context.hasMute) {
    addMute(microphone);
  }
  if (context.hasBattery) {
    addBattery(microphone);
  } else {
    accessory.drop(around.hap.Service.Battery, 'battery');
  }
  const { identifySwitches } = around.settings;
  if (identifySwitches ? identifySwitches === 'grouped' : grouped || accessory.has(Switch, 'identify')) {
    addIdentifySwitch(accessory, 'identify', context.number);
  } else {
    accessory.drop(Switch, 'identify');
  }
  if (context.kind === 'microphone') {
    addSensors(microphone);
  }
  return accessory;
}

/** Takes the handlers off an accessory that is to be built again. */
export function unbind({ services }: PlatformAccessory): void {
  for (const { characteristics } of services.slice(1)) {
    for (const each of characteristics) {
      each.removeOnGet().removeOnSet();
    }
  }
}

/** Without handlers, a cached accessory would acknowledge a mute and do nothing. */
export function silence(accessory: PlatformAccessory, { hap }: Dependencies): void {
  const refuse = (): never => {
    throw noResponse(hap);
  };
  const names = [hap.Characteristic.Name.UUID, hap.Characteristic.ConfiguredName.UUID];
  for (const service of accessory.services.filter(({ UUID }) => UUID !== hap.Service.AccessoryInformation.UUID)) {
    for (const characteristic of service.characteristics) {
      if (!names.includes(characteristic.UUID)) {
        characteristic.onGet(refuse).onSet(refuse);
      }
    }
  }
}
