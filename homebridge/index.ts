import type { API } from 'homebridge';
import { PLATFORM, PLUGIN } from './names';
import { Platform } from './platform';

export = function register(api: API): void {
  api.registerPlatform(PLUGIN, PLATFORM, Platform);
};
