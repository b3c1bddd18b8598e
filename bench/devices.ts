// The simulated receivers, in a process of their own.
import { setTimeout as sleep } from 'node:timers/promises';
import { simulate, type SimulatedDevice } from 'homebridge-sennheiser-ssc/simulator';
import { clock } from './measure';
import { serve } from './worker';

export interface Place {
  host: string;
  port: number;
  serial: string;
}

const CHANNELS = [1, 2, 3, 4];
const devices: SimulatedDevice[] = [];
let chaos: NodeJS.Timeout | undefined;
let seed = 45;

function random(below: number): number {
  seed = (seed * 48271) % 2147483647;
  return seed % below;
}

const methods = {
  async start(count: number): Promise<Place[]> {
    for (let i = 0; i < count; i++) {
      devices.push(await simulate({ model: 'SLDW4CH', seed: i }));
    }
    return devices.map(({ host, port, serial }) => ({ host, port, serial }));
  },
  delay(oneWay: number): void {
    for (const device of devices) {
      device.network.delay = oneWay;
    }
  },
  async requests(ms: number): Promise<{ datagrams: number; bytes: number }> {
    const sum = { datagrams: 0, bytes: 0 };
    devices[0]?.onRequest((request) =>
      Object.assign(sum, { datagrams: sum.datagrams + 1, bytes: sum.bytes + JSON.stringify(request).length }),
    );
    await sleep(ms);
    return sum;
  },
  /** Gives the time of the change. */
  pressMute(index: number): number {
    const at = clock();
    devices[index]?.transmitter().pressMute();
    return at;
  },
  /** All fall silent without notice, come back muted, and the time of their return is given. */
  async rebootAll(downtime: number): Promise<number> {
    for (const device of devices) {
      device.quirks.announceReboot = false;
    }
    const back = devices.map((device) => device.reboot(downtime));
    for (const device of devices) {
      device.transmitter().pressMute();
    }
    await Promise.all(back);
    return clock();
  },
  /** 5 % loss each way, doubled and reordered datagrams, 100 changes and on average 2 reboots a second. */
  startChaos(): void {
    for (const device of devices) {
      Object.assign(device.network, { loss: 0.05, duplication: 0.02, jitter: 30 });
    }
    chaos = setInterval(() => {
      const device = devices[random(devices.length)] as SimulatedDevice;
      const microphone = device.transmitter(1 + random(4));
      const dice = random(100);
      if (dice < 2) {
        void device.reboot(random(20_000));
      } else if (dice < 5) {
        microphone.switchOff();
      } else if (dice < 20) {
        microphone.switchOn();
      } else if (dice < 60) {
        microphone.setBattery(1 + random(100));
      } else {
        microphone.pressMute();
      }
    }, 10);
  },
  endChaos(): void {
    clearInterval(chaos);
    for (const device of devices) {
      Object.assign(device.network, { loss: 0, duplication: 0, jitter: 0 });
      device.switchOn();
    }
  },
  truth(): Record<string, unknown>[] {
    return devices.map((device) =>
      Object.fromEntries(
        CHANNELS.flatMap((n): [string, unknown][] => {
          const { muted, linked, battery } = device.transmitter(n);
          return [
            [`/rx${n}/mute_state`, muted],
            [`/mates/tx${n}/bat_gauge`, linked ? battery : null],
          ];
        }),
      ),
    );
  },
};

export type Devices = typeof methods;

serve(methods);
