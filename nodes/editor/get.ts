import { addressText } from './choices';
import { labelStyle, LOOK, validAddress } from './common';
import { Picker } from './picker';
import { placeText, prepareScope, SCOPE_FIELDS } from './scope';
import { t } from './words';

RED.nodes.registerType('ssc-get', {
  ...LOOK,
  icon: 'font-awesome/fa-search',
  inputs: 1,
  outputs: 1,
  defaults: {
    name: { value: '' },
    ...SCOPE_FIELDS,
    address: { value: '', validate: validAddress },
    unknown: { value: false },
  },
  paletteLabel: () => t('get.title'),
  label() {
    return this.name || `${placeText(this)}${t('get.verb')} ${addressText(this, 'get')}`;
  },
  labelStyle,
  oneditprepare() {
    prepareScope(this, true);
    new Picker('get');
  },
});
