import type { NodeAPI } from 'node-red';
import { registerBoard } from './runtime/board';
import { registerBridge } from './runtime/bridge';
import { registerCheck } from './runtime/check';
import { registerControl } from './runtime/control';
import { registerGet } from './runtime/get';
import { registerRoutes } from './runtime/routes';
import { registerSet } from './runtime/set';
import { registerSettings } from './runtime/settings';
import { registerSubscribe } from './runtime/subscribe';
import { registerTrigger } from './runtime/trigger';
import { Venues } from './runtime/venues';

const PARTS = [
  registerGet,
  registerSet,
  registerSubscribe,
  registerTrigger,
  registerControl,
  registerCheck,
  registerSettings,
  registerBoard,
  registerBridge,
  registerRoutes,
];

export = function register(RED: NodeAPI): void {
  const venues = new Venues(RED);
  venues.register();
  for (const registerPart of PARTS) {
    registerPart(RED, venues);
  }
};
