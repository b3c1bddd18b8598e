// The simulated receivers of SSCv2, in a process of their own.
import { simulate } from 'homebridge-sennheiser-ssc/simulator';
import type { Place } from './devices';
import { serve } from './worker';

export interface SecurePlace extends Place {
  password: string;
}

const methods = {
  async start(count: number): Promise<SecurePlace[]> {
    const devices = await Promise.all(Array.from({ length: count }, () => simulate({ model: 'EWDX4CHDS' })));
    return devices.map(({ host, port, serial, password }) => ({ host, port, serial, password }));
  },
};

export type SecureDevices = typeof methods;

serve(methods);
