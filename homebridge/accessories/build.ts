import type { PlatformAccessory } from 'homebridge';
import type { BayState, MicrophoneState } from '../../src';
import type { Context, RoomContext } from '../context';
import { Accessory, type AnyAccessory, type Dependencies, noResponse } from './accessory';
import { addBattery } from './battery';
import { addIdentifySwitch, fitIdentifySwitches } from './identify';
import { addMute } from './mute';
import { addRoomServices, type RoomView } from './room';
import { addDocked, addSensors } from './sensors';

/** Gives an accessory, new or cached, its services and their handlers. `siblingsAreGrouped`: those of its device have an identify switch inside. */
export function build(
  platformAccessory: PlatformAccessory,
  context: Context,
  dependencies: Dependencies,
  { siblingsAreGrouped } = { siblingsAreGrouped: false },
): AnyAccessory {
  const accessory: AnyAccessory = new Accessory(platformAccessory, context, dependencies);
  platformAccessory.removeAllListeners('identify');
  // `act` has logged a failure, and HomeKit takes no answer here.
  platformAccessory.on('identify', () => void accessory.act('identify').catch(() => {}));
  if (context.kind === 'room') {
    addRoomServices(accessory as Accessory<RoomView, RoomContext>);
  } else if (context.kind === 'identify') {
    fitIdentifySwitches(accessory as Accessory<unknown>);
  } else {
    addServicesOfPosition(accessory as Accessory<unknown>, siblingsAreGrouped);
  }
  return accessory;
}

function addServicesOfPosition(accessory: Accessory<unknown>, siblingsAreGrouped: boolean): void {
  const { context, dependencies } = accessory;
  const { Battery, Switch } = dependencies.hap.Service;
  const microphone = accessory as Accessory<MicrophoneState>;
  if (context.kind === 'bay') {
    addDocked(accessory as Accessory<BayState>);
  } else if (context.hasMute) {
    addMute(microphone);
  }
  if (context.hasBattery) {
    addBattery(microphone);
  } else {
    accessory.drop(Battery, 'battery');
  }
  const { identifySwitches } = dependencies.settings;
  const wasGrouped = siblingsAreGrouped || accessory.has(Switch, 'identify');
  const isGrouped = identifySwitches ? identifySwitches === 'grouped' : wasGrouped;
  if (isGrouped) {
    addIdentifySwitch(accessory, 'identify', context.number);
  } else {
    accessory.drop(Switch, 'identify');
  }
  if (context.kind === 'microphone') {
    addSensors(microphone);
  }
}

/** Takes the handlers off an accessory that is to be built again. */
export function removeHandlers({ services }: PlatformAccessory): void {
  // The first service is the accessory's information, whose handlers are Homebridge's.
  for (const { characteristics } of services.slice(1)) {
    for (const each of characteristics) {
      each.removeOnGet().removeOnSet();
    }
  }
}

/** Without handlers, a cached accessory would acknowledge a mute and do nothing. */
export function refuseEverything(accessory: PlatformAccessory, { hap }: Dependencies): void {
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
