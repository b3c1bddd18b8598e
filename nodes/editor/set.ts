import { isDisruptive, isPattern } from '../../src/browser';
import { addressText, choiceOf, tidy } from './choices';
import { labelStyle, LOOK, showConsent, validAddress } from './common';
import { Picker } from './picker';
import { constantText, validValue, ValueField } from './value-field';
import { placeText, prepareScope, SCOPE_FIELDS } from './scope';
import { t } from './words';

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
    const constant = ['str', 'num', 'bool', 'option'].includes(this.valueType as string);
    const value = constant ? `: ${constantText(String(this.value), choiceOf(this, 'set')?.entry)}` : '';
    return this.name || `${placeText(this)}${t('set.verb')} ${addressText(this, 'set')}${value}`;
  },
  labelStyle,
  oneditprepare() {
    prepareScope(this, true);
    const value = new ValueField(this);
    new Picker('set', (choice, byUser) => {
      value.fit(choice?.entry, byUser);
      const address = tidy($('#node-input-address').val());
      const needed = choice ? choice.entry.disruptive : address && isDisruptive(address);
      // An address from the message, or a typed pattern, may turn out to be disruptive.
      showConsent(needed ? 'needed' : !choice && (!address || isPattern(address)) ? 'possible' : 'none', byUser);
    });
  },
});
