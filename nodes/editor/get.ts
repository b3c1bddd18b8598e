import { addressText } from './choices';
import { labelStyle, LOOK } from './look';
import { Picker } from './picker';
import { SCOPE_FIELDS } from './scope';
import { prepareScope } from './scope-form';
import { scopePrefix } from './scope-label';
import { validAddress } from './validators';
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
    return this.name || `${scopePrefix(this)}${t('get.verb')} ${addressText(this, 'get')}`;
  },
  labelStyle,
  oneditprepare() {
    prepareScope(this, { channelOnlyForGroups: true });
    new Picker('get');
  },
});
