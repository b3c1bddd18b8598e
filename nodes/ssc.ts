import type { NodeAPI } from 'node-red';
import { registerControl } from './runtime/control';
import { registerDevice } from './runtime/device';
import { registerGet } from './runtime/get';
import { registerRoutes } from './runtime/routes';
import { registerSet } from './runtime/set';
import { Site } from './runtime/site';
import { registerSubscribe } from './runtime/subscribe';
import { registerTrigger } from './runtime/trigger';

export = function register(RED: NodeAPI): void {
  const site = new Site(RED);
  for (const registerPart of [
    registerDevice,
    registerGet,
    registerSet,
    registerSubscribe,
    registerTrigger,
    registerControl,
    registerRoutes,
  ]) {
    registerPart(RED, site);
  }
};
