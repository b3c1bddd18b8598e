import type { IHomebridgePluginUi } from '@homebridge/plugin-ui-utils/ui.interface';
import { card, nameOf, type Page, whereabouts } from './card';
import { attempt, button, element, input, say, select } from './dom';
import { addEntry, valueIn } from './edits';
import type { Block, Listing, Reading } from './listing';
import { optionsForm } from './options';

declare const homebridge: IHomebridgePluginUi;

// The UI's own form drops unknown keys and empty lists, so this page stands in for it.
const part = (id: string): HTMLElement => document.getElementById(id) as HTMLElement;
const SAVE_MS = { step: 150, limit: 5000 };
let saving: Promise<unknown> = Promise.resolve();

const page: Page = {
  blocks: [],
  chosen: 0,
  listing: { devices: [], cached: [], problems: [] },
  identify: ({ host, port, serial }, position) =>
    homebridge.request('/identify', {
      host,
      port,
      serial,
      position,
      via: valueIn(page.blocks[0] ?? {}, 'discoverVia'),
    }),
  async save(device) {
    await save();
    const placement = (await show(true)).placements[page.listing.devices.indexOf(device)];
    if (placement) {
      say(`Saved. ${device.name}: ${whereabouts(placement, page.blocks)}. Restart Homebridge to apply it.`);
    }
  },
};

/** One save at a time. If the file does not hold the change afterwards, the page goes back to what it does hold. */
function save(): Promise<void> {
  const write = async (): Promise<void> => {
    const wanted = structuredClone(page.blocks);
    await homebridge.updatePluginConfig(wanted);
    // The UI may answer before it has written the file, or never. So the file is asked.
    homebridge.savePluginConfig().catch(() => {});
    const gist = (all: Block[]): string =>
      JSON.stringify(all.map((block) => [valueIn(block, 'devices'), valueIn(block, 'exclude')]));
    let blocks: Block[] = [];
    for (let waited = 0; waited < SAVE_MS.limit; waited += SAVE_MS.step) {
      await new Promise((resolve) => setTimeout(resolve, SAVE_MS.step));
      ({ blocks } = (await homebridge.request('/saved').catch(() => ({ blocks }))) as { blocks: Block[] });
      if (gist(blocks) === gist(wanted)) {
        return;
      }
    }
    await load(blocks);
    throw new Error('The Homebridge UI could not save the config, so nothing has changed. See its log.');
  };
  const done = saving.then(write);
  saving = done.catch(() => {});
  return done;
}

async function load(blocks: Block[]): Promise<void> {
  page.blocks = blocks.length > 0 ? blocks : [{ platform: 'SennheiserSSC', name: 'Sennheiser' }];
  await homebridge.updatePluginConfig(page.blocks);
  await show(true);
}

async function show(withOptions: boolean): Promise<Reading> {
  const { blocks, listing, chosen } = page;
  const reading = (await homebridge.request('/read', { blocks, devices: listing.devices })) as Reading;
  part('devices').replaceChildren(
    ...listing.devices.map((device, i) => card(device, reading.placements[i] ?? { excludedPositions: [] }, page)),
  );
  const [block, options] = [blocks[chosen], reading.options[chosen]];
  part('complaints').replaceChildren(...(options?.complaints ?? []).map((line) => element('div', 'ssc-problem', line)));
  if (!withOptions || !block || !options) {
    return reading;
  }
  const choose = (i: string): Promise<unknown> => ((page.chosen = Number(i)), show(true));
  const chooser = select(
    'Block',
    blocks.map((_, i) => [String(i), nameOf(blocks, i)]),
    String(chosen),
    choose,
  );
  part('block').replaceChildren(
    blocks.length > 1
      ? element('label', 'ssc-field', element('span', '', 'Add to, and show the options of'), chooser)
      : '',
  );
  part('options').replaceChildren(
    ...optionsForm(
      block,
      options,
      async () => void (await homebridge.updatePluginConfig(page.blocks), await show(false)),
    ),
  );
  return reading;
}

async function search(range?: string): Promise<void> {
  say('Searching the network…');
  page.listing = (await homebridge.request('/devices', { blocks: page.blocks, range })) as Listing;
  await show(false);
  const none =
    'No device was found. Check that Homebridge is on their network and that their mDNS is on, or scan their range. ' +
    'An EW-DX with firmware 4 answers only once Legacy access is chosen for it in Control Cockpit.';
  const { problems, devices } = page.listing;
  say(problems.join(' ') || (devices.length === 0 ? none : ''), problems.length > 0);
}

const [range, host] = [
  input('Range', '', 'A range, such as 10.20.0.0/22'),
  input('Host', '', 'A host, such as rx-hall.local'),
];
const addHost = async (): Promise<void> => {
  if (host.value.trim() === '') {
    return say('Type a name or an IP address first.', true);
  }
  addEntry(page.blocks[page.chosen] ?? {}, { host: host.value.trim() });
  await save();
  host.value = '';
  await search();
};
part('search').append(button('Search again', () => search(range.value)));
part('tools').append(
  element(
    'div',
    'ssc-line',
    range,
    button('Scan', () => search(range.value)),
  ),
  element('div', 'ssc-line', host, button('Add host', addHost)),
);
homebridge.addEventListener('progress', (event) =>
  say(`Scanning: ${(event as MessageEvent<{ percent: number }>).data.percent} %`),
);
void attempt(
  homebridge
    .getPluginConfig()
    .then(load)
    .then(() => search()),
);
