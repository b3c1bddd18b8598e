import { addressText } from './choices';
import { labelStyle, LOOK, validAddress } from './common';
import { Picker } from './picker';
import { t } from './words';

RED.nodes.registerType('ssc-get', {
  ...LOOK,
  icon: 'font-awesome/fa-search',
  inputs: 1,
  outputs: 1,
  defaults: {
    name: { value: '' },
    device: { value: '', type: 'ssc-device', required: true },
    address: { value: '', validate: validAddress },
    unknown: { value: false },
  },
  paletteLabel: () => t('get.title'),
  label() {
    return this.name || `${t('get.verb')} ${addressText(this, 'get')}`;
  },
  labelStyle,
  oneditprepare() {
    new Picker('get');
  },
});
