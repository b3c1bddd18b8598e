import { addressText } from './choices';
import { showDefaults } from './form';
import { labelStyle, LOOK } from './look';
import { Picker } from './picker';
import { SCOPE_FIELDS } from './scope';
import { prepareScope } from './scope-form';
import { scopePrefix } from './scope-label';
import { inRange, validAddress } from './validators';
import { t } from './words';

const DAY_MS = 86_400_000;

RED.nodes.registerType('ssc-subscribe', {
  ...LOOK,
  icon: 'font-awesome/fa-rss',
  inputs: 0,
  outputs: 1,
  defaults: {
    name: { value: '' },
    ...SCOPE_FIELDS,
    address: { value: '', required: true, validate: validAddress },
    initial: { value: true },
    unknown: { value: false },
    minInterval: { value: 0, validate: inRange(0, DAY_MS) },
  },
  paletteLabel: () => t('subscribe.title'),
  label() {
    if (!this.address) {
      return this.name || t('subscribe.title');
    }
    return this.name || `${scopePrefix(this)}${t('subscribe.verb')} ${addressText(this, 'subscribe')}`;
  },
  labelStyle,
  oneditprepare() {
    prepareScope(this, { channelOnlyForGroups: true });
    showDefaults(this, { initial: true, minInterval: 0 });
    new Picker('subscribe');
  },
});
