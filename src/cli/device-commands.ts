// info and wake.
import type { SscDevice } from '../device/device';
import { formatEndpoint } from '../protocol/endpoint';
import { revise, sscError, toSscError } from '../protocol/error';
import type { HostVenue } from '../venue';
import type { State } from '../venue/state';
import type { DeviceFlags } from './flags';
import { untilOnline } from './open';
import { print, printJson, printTable, remark, UNKNOWN } from './output';
import { printStates } from './tables';

export async function showInfo(device: SscDevice, venue: HostVenue, { json }: DeviceFlags): Promise<void> {
  const info = await device.info();
  const states = info.channels + info.bays > 0 ? await readStates(venue) : [];
  const { macs, answersAt } = device;
  const fingerprint = device.identity?.fingerprint;
  if (json) {
    printJson({ ...info, macs, fingerprint, states });
    return;
  }
  printTable([
    ['Name', info.name ?? UNKNOWN],
    ['Model', info.model ?? UNKNOWN],
    ['Serial', info.serial ?? UNKNOWN],
    ['Firmware', info.version ?? UNKNOWN],
    ['Address', answersAt ? formatEndpoint(answersAt) : UNKNOWN],
    ...macs.map((mac) => ['MAC', mac]),
    ...(fingerprint ? [['Certificate', fingerprint]] : []),
  ]);
  if (states.length > 0) {
    print('');
  }
  printStates(states, { withPlace: false });
}

async function readStates(venue: HostVenue): Promise<State[]> {
  const { states, errors } = await venue.control('read');
  if (errors[0]) {
    throw errors[0];
  }
  return states;
}

/** `wait` is in seconds. */
export async function wake(device: SscDevice, { json, wait }: DeviceFlags & { wait: number }): Promise<void> {
  try {
    await device.wake();
  } catch (error) {
    throw device.macs.length === 0 ? revise(toSscError(error), { remedy: 'Give it with --mac.' }) : error;
  }
  if (device.status !== 'online' && wait > 0) {
    if (!json) {
      remark(`Sent the wake-up packet. Waiting up to ${wait} s for an answer.`);
    }
    const hasWoken = await untilOnline(device, wait * 1000);
    if (!hasWoken) {
      throw sscError(
        'timeout',
        `${device.description} did not wake up.`,
        'Check the MAC address, and that this machine is on its network.',
      );
    }
  }
  if (json) {
    printJson({ status: device.status });
  } else {
    print(device.status === 'online' ? `${device.description} is online.` : 'Sent the wake-up packet.');
  }
}
