import { checkbox, element, input, select } from './dom';
import { listIn, setIn, valueIn } from './edits';
import type { Block, Options } from './listing';

const SENSORS = {
  lowBattery: 'Low battery',
  linked: 'Linked: switched on and in range',
  live: 'Live: linked and not muted',
  offline: 'Offline: its receiver does not answer',
};

/** The options of one block. Only what the user touches is written. */
export function optionsForm(block: Block, options: Options, changed: () => Promise<void>): HTMLElement[] {
  const write =
    (name: string) =>
    (value: unknown): Promise<void> => {
      setIn(block, name, value === '' ? undefined : value);
      return changed();
    };
  const row = (label: string, control: HTMLElement): HTMLElement =>
    element('label', 'ssc-field', element('span', '', label), control);
  const choice = (name: keyof Options, label: string, choices: [string, string][]): HTMLElement =>
    row(label, select(label, choices, String(options[name]), write(name)));
  const text = (name: string, label: string, hint: string): HTMLElement =>
    row(label, input(label, String((valueIn(block, name) as string | undefined) ?? ''), hint, write(name)));
  const list = (name: string, label: string, hint: string): HTMLElement =>
    row(
      label,
      input(label, listIn(block, name).join(', '), hint, (typed) => write(name)(typed && listIn({ typed }, 'typed'))),
    );
  const sensors = new Set(options.sensors);
  const sensor = ([name, label]: [string, string]): HTMLElement =>
    checkbox(label, sensors.has(name), (on) => {
      sensors[on ? 'add' : 'delete'](name);
      return write('sensors')([...sensors]);
    });
  const level = input('Low battery at or below (%)', String(options.lowBattery), '20', (typed) =>
    write('lowBattery')(/^\d+$/.test(typed) ? Number(typed) : typed),
  );
  return [
    checkbox('Add every device that is found on the network', options.discover, write('discover')),
    checkbox('Give charger bays accessories', options.bays, write('bays')),
    choice('switchMeans', "A microphone's switch is on when it is", [
      ['unmuted', 'Unmuted: "turn everything off" mutes it'],
      ['muted', 'Muted: "turn everything off" opens it'],
    ]),
    choice('identifySwitches', 'Identify switches', [
      ['', 'As they are; separate for new devices'],
      ['separate', 'On an accessory of their own'],
      ['grouped', 'Inside each accessory'],
      ['none', 'None'],
    ]),
    row('Low battery at or below (%)', level),
    element(
      'div',
      'ssc-field',
      element('span', '', 'Sensors on each microphone'),
      element('div', '', ...Object.entries(SENSORS).map(sensor)),
    ),
    list('rooms', 'Only these rooms', 'All; or such as Hall A, North*'),
    list('scan', 'Add every device in these ranges', '10.20.0.0/22'),
    text('inventory', 'Inventory (a CSV file)', 'campus.csv'),
    list('exclude', 'Left out', '1050000100, 1050000200-4'),
    text('name', 'Name in the log', 'Sennheiser'),
    text('discoverVia', 'DNS-SD responder', 'Usually empty'),
  ];
}
