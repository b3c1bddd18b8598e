import {
  advertise,
  type SecureSimulatedDevice,
  type SecureSimulatorOptions,
  simulate,
  type SimulatedDevice,
  type SimulatorOptions,
} from 'homebridge-sennheiser-ssc/simulator';

const STEP_MS = 1000;

/** That of the one device which speaks SSCv2. */
export const DEMO_PASSWORD = 'Demo-venue-1';

const DEVICES: ((SimulatorOptions | SecureSimulatorOptions) & { room: string })[] = [
  { model: 'SLDW', name: 'Chapel', room: 'Chapel', serial: '1050000100' },
  {
    model: 'SLDW4CH',
    name: 'Hall',
    room: 'Hall',
    serial: '1050000200',
    values: { '/rx1/name': 'Lectern', '/rx2/name': 'Panel', '/rx3/name': 'Audience', '/rx4/name': 'Spare' },
  },
  { model: 'CHG4N', name: 'Foyer', room: 'Hall', serial: '1050000300' },
  {
    model: 'EWDX2CH',
    name: 'Council',
    room: 'Council chamber',
    serial: '1050000400',
    values: { '/rx1/name': 'Mayor', '/rx2/name': 'Clerk' },
  },
  { model: 'SLCM2', name: 'Ceiling', room: 'Council chamber', serial: '1050000500' },
  { model: 'TCCM', name: 'Seminar', room: 'Seminar room', serial: '1050000600', password: DEMO_PASSWORD },
];

export interface DemoDevice {
  name: string;
  room: string;
  host: string;
  port: number;
  serial: string;
  product: string;
}

/** Starts the devices and keeps things happening to them. `onStop` is given what has to be ended. */
export async function startVenue(
  firstPort: number,
  onStop: (stop: () => unknown) => void,
): Promise<{ devices: DemoDevice[]; via: string }> {
  const running: (SimulatedDevice | SecureSimulatedDevice)[] = [];
  for (const [i, options] of DEVICES.entries()) {
    const device = await simulate({ ...options, port: firstPort && firstPort + i }).catch((error: Error) => {
      throw new Error(
        error.message.replace('Choose another port.', 'Stop what uses it, or run "npm start -- --device-port <port>".'),
      );
    });
    running.push(device);
    onStop(() => device.close());
  }
  const responder = await advertise(running);
  onStop(() => responder.close());
  const timer = play(running as [SimulatedDevice, SimulatedDevice, SimulatedDevice]);
  onStop(() => clearInterval(timer));
  return {
    via: responder.via,
    devices: running.map(({ host, port, serial, model }, i) => ({
      name: DEVICES[i]?.name ?? model,
      room: DEVICES[i]?.room ?? '',
      host,
      port,
      serial,
      product: model,
    })),
  };
}

/** Batteries drain, flat microphones go to the charger and come back, and the audience microphone is muted now and then. */
function play([chapel, hall, foyer]: [SimulatedDevice, SimulatedDevice, SimulatedDevice]): NodeJS.Timeout {
  const cast = [
    { microphone: chapel.transmitter(), battery: 91, bay: 0 },
    { microphone: hall.transmitter(1), battery: 76, bay: 1 },
    { microphone: hall.transmitter(2), battery: 23, bay: 2 },
    { microphone: hall.transmitter(3), battery: 58, bay: 3 },
    { microphone: hall.transmitter(4), battery: 35, bay: 4 },
  ];
  for (const { microphone, battery } of cast) {
    microphone.setBattery(battery);
  }
  hall.transmitter(4).dock(foyer, 4);
  let step = 0;
  return setInterval(() => {
    step++;
    if (step % 12 === 0) {
      hall.transmitter(3).pressMute();
    }
    for (const [i, { microphone, bay }] of cast.entries()) {
      const { linked, muted, battery } = microphone;
      if (linked) {
        microphone.setRf(Math.round(84 + 12 * Math.sin(step / 5 + i)));
        microphone.setLevel(muted || (step + 7 * i) % 20 > 8 ? -60 : -30 + (step % 5) * 3);
      }
      if (step % (linked ? 8 : 3) !== 0) {
        continue;
      }
      if (!linked && battery >= 100) {
        microphone.switchOn();
      } else if (!linked || battery > 8) {
        microphone.setBattery(battery + (linked ? -1 : 1));
      } else if (bay) {
        microphone.dock(foyer, bay);
      } else {
        microphone.setBattery(100);
      }
    }
  }, STEP_MS);
}
