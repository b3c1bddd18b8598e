import { checkbox, type Choice, element, labelled, select, textInput } from './dom';
import { listIn, setIn, splitItems, valueIn } from './edits';
import type { Block, Options } from './listing';

const SENSORS = {
  lowBattery: 'Low battery',
  linked: 'Linked: switched on and in range',
  live: 'Live: linked and not muted',
  offline: 'Offline: its receiver does not answer',
};

/** The options of one block. Only what the user touches is written. */
export class OptionsForm {
  constructor(
    private readonly block: Block,
    private readonly options: Options,
    private readonly onChange: () => Promise<unknown>,
  ) {}

  render(): HTMLElement[] {
    return [
      this.flagField('discover', 'Add every device that is found on the network'),
      this.flagField('bays', 'Give charger bays accessories'),
      this.choiceField('switchMeans', "A microphone's switch is on when it is", [
        ['unmuted', 'Unmuted: "turn everything off" mutes it'],
        ['muted', 'Muted: "turn everything off" opens it'],
      ]),
      this.choiceField('identifySwitches', 'Identify switches', [
        ['', 'As they are; separate for new devices'],
        ['separate', 'On an accessory of their own'],
        ['grouped', 'Inside each accessory'],
        ['none', 'None'],
      ]),
      this.numberField('lowBattery', 'Low battery at or below (%)', '20'),
      this.sensorsField(),
      this.listField('rooms', 'Only these rooms', 'All; or such as Hall A, North*'),
      this.listField('scan', 'Add every device in these ranges', '10.20.0.0/22'),
      this.textField('inventory', 'Inventory (a CSV file)', 'campus.csv'),
      this.listField('exclude', 'Left out', '1050000100, 1050000200-4'),
      this.textField('name', 'Name in the log', 'Sennheiser'),
      this.textField('discoverVia', 'DNS-SD responder', 'Usually empty'),
      this.flagField('trace', 'Trace: log every message to and from the devices'),
    ];
  }

  /** A field that is left blank takes its key out of the block. */
  private write(name: string, value: unknown): Promise<unknown> {
    setIn(this.block, name, value === '' ? undefined : value);
    return this.onChange();
  }

  private flagField(name: 'discover' | 'bays' | 'trace', label: string): HTMLElement {
    return checkbox({ label, checked: this.options[name], onChange: (checked) => this.write(name, checked) });
  }

  private choiceField(name: keyof Options, label: string, choices: Choice[]): HTMLElement {
    const value = String(this.options[name]);
    const onChange = (chosen: string): Promise<unknown> => this.write(name, chosen);
    return labelled(label, select({ label, choices, value, onChange }));
  }

  /** What is no number is written as typed, so that the plugin's own complaint about it is shown. */
  private numberField(name: keyof Options, label: string, placeholder: string): HTMLElement {
    const value = String(this.options[name]);
    const onChange = (typed: string): Promise<unknown> => this.write(name, /^\d+$/.test(typed) ? Number(typed) : typed);
    return labelled(label, textInput({ label, placeholder, value, onChange }));
  }

  private textField(name: string, label: string, placeholder: string): HTMLElement {
    const value = String((valueIn(this.block, name) as string | undefined) ?? '');
    const onChange = (typed: string): Promise<unknown> => this.write(name, typed);
    return labelled(label, textInput({ label, placeholder, value, onChange }));
  }

  private listField(name: string, label: string, placeholder: string): HTMLElement {
    const value = listIn(this.block, name).join(', ');
    const onChange = (typed: string): Promise<unknown> => this.write(name, typed === '' ? '' : splitItems(typed));
    return labelled(label, textInput({ label, placeholder, value, onChange }));
  }

  private sensorsField(): HTMLElement {
    const chosen = new Set(this.options.sensors);
    const boxes = Object.entries(SENSORS).map(([sensor, label]) =>
      checkbox({
        label,
        checked: chosen.has(sensor),
        onChange: (checked) => {
          if (checked) {
            chosen.add(sensor);
          } else {
            chosen.delete(sensor);
          }
          return this.write('sensors', [...chosen]);
        },
      }),
    );
    const title = element('span', '', 'Sensors on each microphone');
    return element('div', 'ssc-field', title, element('div', '', ...boxes));
  }
}
