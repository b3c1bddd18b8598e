import type { IHomebridgePluginUi } from '@homebridge/plugin-ui-utils/ui.interface';
import type { Listed, Listing } from './listing';

declare const homebridge: IHomebridgePluginUi;

const FORM_CLOSES_MS = 150;

const note = document.getElementById('note') as HTMLElement;
const list = document.getElementById('devices') as HTMLElement;
const searchButton = document.getElementById('search') as HTMLButtonElement;

/** Strings become text nodes, so nothing that a device says can be markup. */
function element<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[K] {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

function reason(error: unknown): string {
  return (error as { message?: string } | undefined)?.message ?? 'The Homebridge UI did not answer. Reload the page.';
}

function button(text: string, action: (button: HTMLButtonElement) => Promise<void>): HTMLButtonElement {
  const node = element('button', 'btn btn-sm btn-primary', text);
  node.type = 'button';
  node.addEventListener('click', () => {
    node.disabled = true;
    action(node).catch((error: unknown) => {
      note.textContent = reason(error);
      node.disabled = false;
    });
  });
  return node;
}

let changes: Promise<unknown> = Promise.resolve();

/** Changes the first config block, which is the one that the form shows, one change at a time. Further blocks stay as they are. */
function changeConfig(added?: Listed): Promise<void> {
  const change = async (): Promise<void> => {
    const [config = { platform: 'SennheiserSSC', name: 'SpeechLine' }, ...others] = await homebridge.getPluginConfig();
    // An open form does not take a change up, and a closing one empties the config field by field. So the config is
    // read while the form is open, and written once it has gone.
    homebridge.hideSchemaForm();
    await new Promise((resolve) => setTimeout(resolve, FORM_CLOSES_MS));
    // The form leaves an empty entry behind when one was begun and not filled in.
    const devices = ([config.devices ?? []].flat() as unknown[]).filter(
      (entry) => entry !== null && JSON.stringify(entry) !== '{}',
    );
    // The default depends on whether devices are listed. Written out, adding the first does not switch discovery off.
    config.discover ??= devices.length === 0;
    if (added)
      config.devices = [
        ...devices,
        { name: added.name, host: added.host, port: added.port, serial: added.serial ?? undefined },
      ];
    await homebridge.updatePluginConfig([config, ...others]);
    if (added) await homebridge.savePluginConfig();
  };
  const done = changes.then(change);
  const last: Promise<unknown> = done.catch(() => {}).then(() => changes === last && homebridge.showSchemaForm());
  changes = last;
  return done;
}

function positionText({ number, bay, name, present, battery }: Listed['positions'][number]): string {
  const state = present === false ? (bay ? 'empty' : 'off') : battery === null ? 'level unknown' : `${battery} %`;
  return `${bay ? `Bay ${number}` : `${number}. ${name ?? 'Microphone'}`}: ${state}`;
}

function card(device: Listed): HTMLElement {
  const facts = [device.model, device.address, device.serial && `serial ${device.serial}`].filter(Boolean).join(' · ');
  const identify = button('Identify', async (node) => {
    await homebridge.request('/identify', { host: device.host, port: device.port, serial: device.serial });
    node.textContent = 'Blinking';
    await new Promise((resolve) => setTimeout(resolve, 5000));
    node.textContent = 'Identify';
    node.disabled = false;
  });
  const adder = button(device.listed ? 'Added' : 'Add', async (node) => {
    await changeConfig(device);
    node.textContent = 'Added';
    note.textContent = `${device.name} is added. Restart Homebridge to apply it.`;
  });
  identify.disabled = device.problem !== undefined;
  adder.disabled = device.listed || device.problem !== undefined;
  const title = element('div', '', element('strong', '', device.name), element('div', 'ssc-soft', facts));
  const body = device.problem
    ? element('div', 'text-danger', device.problem)
    : element('ul', '', ...device.positions.map((each) => element('li', '', positionText(each))));
  return element('div', 'ssc-device', element('div', 'ssc-line', title, identify, adder), body);
}

async function search(): Promise<void> {
  const [config = {}] = await homebridge.getPluginConfig();
  note.textContent = 'Searching the network…';
  const { devices, problem } = (await homebridge.request('/devices', config)) as Listing;
  list.replaceChildren(...devices.map(card));
  const none =
    'No device was found. Check that Homebridge is on their network and that their mDNS is on, or type a host in below.';
  note.textContent = problem ?? (devices.length === 0 ? none : '');
}

function run(work: Promise<void>): void {
  searchButton.disabled = true;
  work.catch((error: unknown) => (note.textContent = reason(error))).finally(() => (searchButton.disabled = false));
}

searchButton.addEventListener('click', () => run(search()));
run(changeConfig().then(search));
