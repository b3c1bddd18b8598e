import { checkbox, type Choice, element, labelled, select, textInput } from './dom';
import { listIn, passwordIn, splitItems, valueIn } from './edits';
import type { Block, Options } from './listing';
import { passwordField } from './password-field';
import { t } from './words';

const SENSORS = ['lowBattery', 'linked', 'live', 'offline'] as const;

type Flag = 'discover' | 'roomAccessories' | 'microphones' | 'bays' | 'trace';
type TextName = 'inventory' | 'name' | 'discoverVia';
type ListName = 'rooms' | 'scan' | 'exclude';

/** Sets a key of the block, or takes it out. Gives a line on what follows from the blocks then, if that needs saying. */
type Write = (field: HTMLElement, name: string, value: unknown) => Promise<string | undefined>;

/** The options of one block. Only what the user touches is written. */
export class OptionsForm {
  /** It stands below the option that was changed last, since the list of changes may be out of sight. */
  private readonly warning = element('div', 'ssc-problem ssc-warning');

  constructor(
    private readonly block: Block,
    private readonly options: Options,
    private readonly onWrite: Write,
    private readonly onLeave: (name: string) => void,
  ) {}

  render(): HTMLElement[] {
    return [
      this.flagField('discover'),
      this.flagField('roomAccessories'),
      this.flagField('microphones'),
      this.flagField('bays'),
      this.sharedPasswordField(),
      this.choiceField('switchMeans', [
        ['unmuted', t('switchMeans.unmuted')],
        ['muted', t('switchMeans.muted')],
      ]),
      this.choiceField('identifySwitches', [
        ['', t('identifySwitches.asTheyAre')],
        ['separate', t('identifySwitches.separate')],
        ['grouped', t('identifySwitches.grouped')],
        ['none', t('identifySwitches.none')],
      ]),
      this.lowBatteryField(),
      this.sensorsField(),
      this.listField('rooms', t('placeholder.rooms')),
      this.listField('scan', '10.20.0.0/22'),
      this.textField('inventory', 'campus.csv'),
      this.listField('exclude', '1050000100, 1050000200-4'),
      this.textField('name', 'Sennheiser'),
      this.textField('discoverVia', t('placeholder.discoverVia')),
      this.flagField('trace'),
    ];
  }

  /** A field that is left blank takes its key out of the block. */
  private async write(field: HTMLElement, name: string, value: unknown): Promise<void> {
    const warning = await this.onWrite(field, name, value === '' ? undefined : value);
    this.warning.textContent = warning ?? '';
    if (warning === undefined) {
      this.warning.remove();
    } else {
      field.after(this.warning);
    }
  }

  private flagField(name: Flag): HTMLElement {
    const onChange = (checked: boolean): Promise<void> => this.write(field, name, checked);
    const field = checkbox({ label: t(`option.${name}`), checked: this.options[name], onChange });
    return field;
  }

  private choiceField(name: 'switchMeans' | 'identifySwitches', choices: Choice[]): HTMLElement {
    const label = t(`option.${name}`);
    const onChange = (chosen: string): Promise<void> => this.write(field, name, chosen);
    const field = labelled(label, select({ label, choices, value: this.options[name], onChange }));
    return field;
  }

  private sharedPasswordField(): HTMLElement {
    const field: HTMLElement = passwordField({
      label: t('option.password'),
      placeholder: t('placeholder.password'),
      password: passwordIn(this.block),
      onChange: (password) => this.write(field, 'password', password),
    });
    return field;
  }

  /** What is no number is written as typed, so that the plugin's own complaint about it is shown. */
  private lowBatteryField(): HTMLElement {
    const value = String(this.options.lowBattery);
    return this.typedField('lowBattery', '20', value, (typed) => (/^\d+$/.test(typed) ? Number(typed) : typed));
  }

  private textField(name: TextName, placeholder: string): HTMLElement {
    const value = String((valueIn(this.block, name) as string | undefined) ?? '');
    return this.typedField(name, placeholder, value, (typed) => typed);
  }

  private listField(name: ListName, placeholder: string): HTMLElement {
    const value = listIn(this.block, name).join(', ');
    return this.typedField(name, placeholder, value, (typed) => (typed === '' ? '' : splitItems(typed)));
  }

  private typedField(
    name: TextName | ListName | 'lowBattery',
    placeholder: string,
    value: string,
    parse: (typed: string) => unknown,
  ): HTMLElement {
    const label = t(`option.${name}`);
    const onChange = (typed: string): Promise<void> => this.write(field, name, parse(typed));
    const field = labelled(label, textInput({ label, placeholder, value, onChange }));
    field.addEventListener('change', () => this.onLeave(name));
    return field;
  }

  private sensorsField(): HTMLElement {
    const chosen = new Set(this.options.sensors);
    const boxes = SENSORS.map((sensor) =>
      checkbox({
        label: t(`sensor.${sensor}`),
        checked: chosen.has(sensor),
        onChange: (checked) => {
          if (checked) {
            chosen.add(sensor);
          } else {
            chosen.delete(sensor);
          }
          return this.write(field, 'sensors', [...chosen]);
        },
      }),
    );
    const field: HTMLElement = element(
      'div',
      'ssc-field',
      element('span', '', t('option.sensors')),
      element('div', '', ...boxes),
    );
    return field;
  }
}
