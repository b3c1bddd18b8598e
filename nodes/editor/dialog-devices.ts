import { Catalog, productOf } from '../../src/browser';
import { field, selectedNode } from './form';
import { deployedDevices, type KnownDevice, probe } from './server';

/** A device node, or a row of a venue node. */
type Entry = Record<string, unknown>;

function allDeviceNodes(): EditorNode[] {
  const nodes: EditorNode[] = [];
  RED.nodes.eachConfig((node) => {
    if (node.type === 'ssc-device') {
      nodes.push(node);
    }
  });
  return nodes;
}

/** The entries behind the open dialog's choice, and the venue that they are of, if any. */
function selectedSource(): { entries: Entry[]; venue?: EditorNode } {
  if (field('allDevices').is(':checked')) {
    return { entries: allDeviceNodes() };
  }
  const venue = selectedNode('venue');
  if (venue) {
    return { entries: (venue.devices as Entry[] | undefined) ?? [], venue };
  }
  const device = selectedNode('device');
  return { entries: device ? [device] : [] };
}

/** One `null` for each channel or bay of the entry's model. */
function unknownNames(entry: Entry): null[] {
  const model = productOf(entry.product as string | undefined);
  return model ? Catalog.of(model).positions.map(() => null) : [];
}

function completeFromEntry(device: KnownDevice, entry: Entry): KnownDevice {
  return {
    ...device,
    // Of a device that is off, its node may still know the model.
    names: device.names.length > 0 ? device.names : unknownNames(entry),
    room: (entry.room as string | undefined) || device.room,
  };
}

/** The devices of whatever the open dialog has chosen: as they stand in the editor, and as deployed. */
export async function devicesInDialog(): Promise<KnownDevice[]> {
  const { entries, venue } = selectedSource();
  const [deployed, probed] = await Promise.all([
    venue && deployedDevices(venue.id),
    probe(
      entries.map(({ id, host, port, serial, fingerprint }) => ({
        id: venue?.id ?? id,
        host,
        port,
        serial,
        fingerprint,
      })),
    ),
  ]);
  const answers = probed.devices ?? [];
  const inEditor = answers.flatMap((device, i) => (device ? completeFromEntry(device, entries[i] ?? {}) : []));
  return [...inEditor, ...(deployed?.devices ?? [])];
}
