import type { AddressSpec } from '../../src/browser';
import { rangeText } from './details';
import { field } from './form';
import type { Cause } from './picker';
import { meaningText, t } from './words';

const DYNAMIC_TYPES = ['msg', 'flow', 'global', 'env', 'jsonata'];
const CONSTANT_TYPES = ['str', 'num', 'bool', 'json'];

/** What a typed input holds. */
interface TypedValue {
  type: string;
  value: string;
}

/** The kind of constant that suits an address, with a harmless value to start from. */
interface SuitedConstant extends TypedValue {
  /** The lines of the drop-down, if the type is `option`. */
  options?: ValueOption[];
}

function suitedConstant(spec: AddressSpec): SuitedConstant {
  if (spec.list) {
    return { type: 'json', value: spec.list === 'bays' ? '[true]' : '[]' };
  }
  if (spec.options) {
    const options = spec.options.map(([value, meaning]) => ({ value: String(value), label: meaningText(meaning) }));
    return { type: 'option', value: options[0]?.value ?? '', options };
  }
  if (spec.type === 'number') {
    return { type: 'num', value: String(Math.max(0, spec.min ?? 0)) };
  }
  if (spec.type === 'boolean') {
    return { type: 'bool', value: 'true' };
  }
  return { type: 'str', value: '' };
}

/** Keeps what the node sends. A text is only shown as an option where it is one, and as a text where it is not. */
function keepValue({ type, value }: TypedValue, suited: SuitedConstant | undefined): TypedValue {
  if (type !== 'option' && type !== 'str') {
    return { type, value };
  }
  const isOption = suited?.options?.some((option) => option.value === value);
  return { type: isOption ? 'option' : 'str', value };
}

/** The constants to offer: all for an unknown address, else the one that suits it and the one that is in use. */
function constantTypes(suited: SuitedConstant | undefined, typeInUse: string): ValueType[] {
  if (!suited) {
    return CONSTANT_TYPES;
  }
  const { type, options } = suited;
  const suitedType = options ? { value: type, label: t('type.option'), icon: 'fa fa-list', options } : type;
  const usesOtherConstant = CONSTANT_TYPES.includes(typeInUse) && typeInUse !== type;
  return usesOtherConstant ? [suitedType, typeInUse] : [suitedType];
}

/** The set node's value: a drop-down, a range or a text to suit the address, or a value from elsewhere. */
export class ValueField {
  private readonly input = field('value');
  private readonly slider = $('#ssc-slider');
  private spec: AddressSpec | undefined;
  /** A new node starts on msg.payload without anyone having chosen that. */
  private isUntouched: boolean;

  constructor(node: EditorNode) {
    const type = (node.valueType as string | undefined) || 'msg';
    const defaultValue = type === 'msg' ? 'payload' : '';
    const value = (node.value as string | undefined) ?? defaultValue;
    this.isUntouched = !node.address && type === 'msg' && value === 'payload';

    // Until the address is known, an option is shown as the text that it is stored as.
    field('valueType').val(type === 'option' ? 'str' : type);
    this.input.val(value);
    this.input.typedInput({ types: [...DYNAMIC_TYPES, ...CONSTANT_TYPES], typeField: '#node-input-valueType' });
    this.input.on('change', () => this.showRange());
    this.slider.on('input', () => this.input.typedInput('value', String(this.slider.val())));
  }

  /** Only the user's choice of another address changes what the node sends. Opening a dialog never does. */
  fitTo(spec: AddressSpec | undefined, cause: Cause): void {
    const isSearching = !spec && cause === 'user' && !String(field('address').val()).includes('/');
    if (isSearching) {
      return;
    }
    // The same address on another channel takes the same values.
    const isNewAddress = cause === 'user' && spec !== undefined && spec.template !== this.spec?.template;
    const suited = spec && suitedConstant(spec);
    const present = { type: this.input.typedInput('type'), value: this.input.typedInput('value') };
    const startsAfresh = suited && isNewAddress && !this.isChosenDynamic(present);
    const { type, value } = startsAfresh ? suited : keepValue(present, suited);

    this.spec = spec;
    if (isNewAddress) {
      this.isUntouched = false;
    }
    this.input.typedInput('types', [...constantTypes(suited, type), ...DYNAMIC_TYPES]);
    this.input.typedInput('type', type);
    this.input.typedInput('value', value);
    this.showRange();
  }

  /** A value from elsewhere suits any address, so it stays if the user has chosen it. */
  private isChosenDynamic({ type, value }: TypedValue): boolean {
    const isInitialPayload = this.isUntouched && value === 'payload';
    return DYNAMIC_TYPES.includes(type) && !isInitialPayload;
  }

  private showRange(): void {
    const { spec } = this;
    const hasRange = spec?.min !== undefined && spec.max !== undefined;
    const showsSlider = hasRange && this.input.typedInput('type') === 'num';
    $('#ssc-range').toggle(showsSlider);
    if (!showsSlider) {
      return;
    }
    this.slider.attr({ min: spec.min, max: spec.max, step: spec.step ?? 1 });
    this.slider.val(this.input.typedInput('value'));
    $('#ssc-range-text').text(rangeText(spec));
  }
}
