// The Homebridge UI's own form drops unknown keys and empty lists, so this page stands in for it.
import type { IHomebridgePluginUi } from '@homebridge/plugin-ui-utils/ui.interface';
import { DeviceCard, type Page } from './card';
import { saveBlocks } from './config-file';
import { button, element, labelled, select, textInput } from './dom';
import { addEntry, valueIn } from './edits';
import type { Block, Listed, Listing, Placement, Reading } from './listing';
import { clearNote, showError, showIfFails, showNote } from './note';
import { OptionsForm } from './options';
import { blockName, placementText } from './texts';

declare const homebridge: IHomebridgePluginUi;

const NOT_PLACED: Placement = { excludedPositions: [] };
const NONE_FOUND =
  'No device was found. Check that Homebridge is on their network and that their mDNS is on, or scan their range.';

const page: Page = {
  blocks: [],
  chosenBlock: 0,
  listing: { devices: [], cached: [], problems: [], causesOfSilence: [] },
  identify,
  save: saveAndReport,
};

let lastSave: Promise<unknown> = Promise.resolve();

function section(id: string): HTMLElement {
  return document.getElementById(id) as HTMLElement;
}

function identify({ host, port, serial }: Listed, position?: number): Promise<unknown> {
  const via = valueIn(page.blocks[0] ?? {}, 'discoverVia');
  return homebridge.request('/identify', { host, port, serial, position, via });
}

/** If the file does not hold the change afterwards, the page goes back to what it does hold. */
async function saveOrRevert(): Promise<void> {
  const result = await saveBlocks(page.blocks);
  if (!result.isSaved) {
    await load(result.blocksInFile);
    throw new Error('The Homebridge UI could not save the config, so nothing has changed. See its log.');
  }
}

/** One save at a time. */
function save(): Promise<void> {
  const thisSave = lastSave.then(saveOrRevert);
  lastSave = thisSave.catch(() => {});
  return thisSave;
}

async function saveAndReport(device: Listed): Promise<void> {
  await save();
  const { placements } = await showAll();
  const placement = placements[page.listing.devices.indexOf(device)];
  if (placement) {
    showNote(`Saved. ${device.name}: ${placementText(placement, page.blocks)}. Restart Homebridge to apply it.`);
  }
}

async function load(blocks: Block[]): Promise<void> {
  page.blocks = blocks.length > 0 ? blocks : [{ platform: 'SennheiserSSC', name: 'Sennheiser' }];
  await homebridge.updatePluginConfig(page.blocks);
  await showAll();
}

/** Shows what the plugin makes of the blocks. The options are left alone, since the user may be typing in them. */
async function showDevices(): Promise<Reading> {
  const { blocks, listing, chosenBlock } = page;
  const reading = (await homebridge.request('/read', { blocks, devices: listing.devices })) as Reading;
  const cards = listing.devices.map((device, i) => new DeviceCard(device, reading.placements[i] ?? NOT_PLACED, page));
  section('devices').replaceChildren(...cards.map((card) => card.render()));
  const complaints = reading.options[chosenBlock]?.complaints ?? [];
  section('complaints').replaceChildren(...complaints.map((line) => element('div', 'ssc-problem', line)));
  return reading;
}

async function showAll(): Promise<Reading> {
  const { blocks, chosenBlock } = page;
  const reading = await showDevices();
  const block = blocks[chosenBlock];
  const options = reading.options[chosenBlock];
  if (block && options) {
    section('block').replaceChildren(blocks.length > 1 ? blockChooser(blocks, chosenBlock) : '');
    section('options').replaceChildren(...new OptionsForm(block, options, onOptionChanged).render());
  }
  return reading;
}

function blockChooser(blocks: Block[], chosenBlock: number): HTMLElement {
  const chooser = select({
    label: 'Block',
    choices: blocks.map((_, i) => [String(i), blockName(blocks, i)]),
    value: String(chosenBlock),
    onChange(index) {
      page.chosenBlock = Number(index);
      return showAll();
    },
  });
  return labelled('Add to, and show the options of', chooser);
}

/** An option is only handed to the UI, whose own Save button writes it. */
async function onOptionChanged(): Promise<void> {
  await homebridge.updatePluginConfig(page.blocks);
  await showDevices();
}

async function search(range?: string): Promise<void> {
  showNote('Searching the network…');
  page.listing = (await homebridge.request('/devices', { blocks: page.blocks, range })) as Listing;
  await showDevices();
  const { problems, devices } = page.listing;
  if (problems.length > 0) {
    showError(problems.join(' '));
  } else if (devices.length === 0) {
    showNote([NONE_FOUND, ...page.listing.causesOfSilence].join(' '));
  } else {
    clearNote();
  }
}

async function addHost(hostInput: HTMLInputElement): Promise<void> {
  const host = hostInput.value.trim();
  if (host === '') {
    showError('Type a name or an IP address first.');
    return;
  }
  addEntry(page.blocks[page.chosenBlock] ?? {}, { host });
  await save();
  hostInput.value = '';
  await search();
}

function showTools(): void {
  const rangeInput = textInput({ label: 'Range', placeholder: 'A range, such as 10.20.0.0/22' });
  const hostInput = textInput({ label: 'Host', placeholder: 'A host, such as rx-hall.local' });
  const searchButton = button('Search again', () => search(rangeInput.value));
  const scanButton = button('Scan', () => search(rangeInput.value));
  const addButton = button('Add host', () => addHost(hostInput));
  section('search').append(searchButton);
  section('tools').append(
    element('div', 'ssc-line', rangeInput, scanButton),
    element('div', 'ssc-line', hostInput, addButton),
  );
}

function showScanProgress(event: Event): void {
  const { percent } = (event as MessageEvent<{ percent: number }>).data;
  showNote(`Scanning: ${percent} %`);
}

async function start(): Promise<void> {
  await load(await homebridge.getPluginConfig());
  await search();
}

showTools();
homebridge.addEventListener('progress', showScanProgress);
void showIfFails(start());
