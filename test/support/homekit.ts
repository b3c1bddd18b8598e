import { onTestFinished } from 'vitest';
import { pairController } from '../../launch/controller';

// Service type and characteristic type; for switches and occupancy sensors also the end of the name.
const PARTS = {
  on: ['49', '25'],
  identifySwitch: ['49', '25', 'Identify'],
  mute: ['112', '11A'],
  level: ['96', '68'],
  charging: ['96', '8F'],
  low: ['96', '79'],
  lowSensor: ['80', '6A'],
  active: ['80', '75'],
  offline: ['80', '6A', 'Offline'],
  linked: ['86', '71', 'Linked'],
  live: ['86', '71', 'Live'],
  docked: ['86', '71'],
  identify: ['3E', '14'],
  serial: ['3E', '30'],
  name: ['3E', '23'],
  firmware: ['3E', '52'],
  label: ['49', 'E3'],
  identifyLabel: ['49', 'E3', 'Identify'],
};
const short = (type) => type.split('-')[0].replace(/^0+/, '');

/** A paired controller that speaks HomeKit's encrypted protocol. Accessories are named by their SerialNumber. */
export async function homeKit(bridge, pairing?) {
  const client = await pairController(bridge, pairing);
  onTestFinished(() => client.close());
  const events = [];
  client.on('event', ({ characteristics }) => events.push(...characteristics));
  const known = new Map();

  async function list() {
    known.clear();
    for (const { aid, services } of (await client.getAccessories()).accessories.slice(1)) {
      const parts = {};
      for (const [part, [serviceType, type, ending]] of Object.entries(PARTS)) {
        const find = (service, wanted) => service?.characteristics.find((each) => short(each.type) === wanted);
        const service = services.find(
          (each) => short(each.type) === serviceType && (!ending || find(each, '23').value.endsWith(ending)),
        );
        const found = find(service, type);
        if (found) parts[part] = { id: `${aid}.${found.iid}`, value: found.value };
      }
      known.set(parts.serial.value, parts);
    }
    return [...known.keys()].sort();
  }
  const id = (serial, part) => known.get(serial)[part].id;
  return {
    list,
    id,
    has: (serial, part) => part in known.get(serial),
    pairing: client.getLongTermData(),
    ids: () =>
      Object.fromEntries([...known].map(([serial, parts]) => [serial, Object.values(parts).map((part) => part.id)])),
    /** Values by part, with booleans as 0 and 1, or the error status. */
    async read(serial, ...parts) {
      const { characteristics } = await client.getCharacteristics(parts.map((part) => id(serial, part)));
      return parts
        .map((part) => characteristics.find(({ aid, iid }) => `${aid}.${iid}` === id(serial, part)))
        .map(({ value, status }) => status || (typeof value === 'boolean' ? Number(value) : value));
    },
    /** Gives the worst status; 0 is success. */
    async write(serials, part, value) {
      const result = await client.setCharacteristics(
        Object.fromEntries([serials].flat().map((serial) => [id(serial, part), value])),
      );
      return Math.min(...result.characteristics.map(({ status }) => status ?? 0));
    },
    async listen(serial, part) {
      await client.subscribeCharacteristics([id(serial, part)]);
      return () =>
        events.filter(({ aid, iid }) => `${aid}.${iid}` === id(serial, part)).map(({ value }) => Number(value));
    },
  };
}
