import { isDisruptive, isPattern } from '../../src/browser';
import { addressText, type Choice, choiceOf, tryCleanAddress } from './choices';
import { type ConsentNeed, showConsent, withdrawConsent } from './consent';
import { constantText, SCALAR_TYPES, validValue } from './constant';
import { field } from './form';
import { labelStyle, LOOK } from './look';
import { Picker } from './picker';
import { SCOPE_FIELDS } from './scope';
import { prepareScope } from './scope-form';
import { scopePrefix } from './scope-label';
import { validAddress } from './validators';
import { ValueField } from './value-field';
import { t } from './words';

/** Goes after the label of a node whose value is a short constant. */
function valueSuffix(node: EditorNode): string {
  if (!SCALAR_TYPES.includes(node.valueType as string)) {
    return '';
  }
  const spec = choiceOf(node, 'set')?.spec;
  return `: ${constantText(String(node.value), spec)}`;
}

function consentNeedOf(choice: Choice | undefined): ConsentNeed {
  if (choice) {
    return choice.spec.disruptive ? 'needed' : 'none';
  }
  const typedAddress = tryCleanAddress(field('address').val());
  if (typedAddress && isDisruptive(typedAddress)) {
    return 'needed';
  }
  // An address from the message, or a typed pattern, may turn out to be disruptive.
  return !typedAddress || isPattern(typedAddress) ? 'possible' : 'none';
}

RED.nodes.registerType('ssc-set', {
  ...LOOK,
  icon: 'font-awesome/fa-pencil',
  inputs: 1,
  outputs: 1,
  defaults: {
    name: { value: '' },
    ...SCOPE_FIELDS,
    address: { value: '', validate: validAddress },
    value: { value: 'payload', validate: validValue },
    valueType: { value: 'msg' },
    allowDisruptive: { value: false },
  },
  paletteLabel: () => t('set.title'),
  label() {
    return this.name || `${scopePrefix(this)}${t('set.verb')} ${addressText(this, 'set')}${valueSuffix(this)}`;
  },
  labelStyle,
  oneditprepare() {
    prepareScope(this, { channelOnlyForGroups: true });
    const valueField = new ValueField(this);
    new Picker('set', (choice, cause) => {
      valueField.fitTo(choice?.spec, cause);
      if (cause === 'user') {
        withdrawConsent();
      }
      showConsent(consentNeedOf(choice));
    });
  },
});
