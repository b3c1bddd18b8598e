import { addressText } from './choices';
import { inRange, labelStyle, LOOK, showDefaults, validAddress } from './common';
import { Picker } from './picker';
import { placeText, prepareScope, SCOPE_FIELDS } from './scope';
import { t } from './words';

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
    minInterval: { value: 0, validate: inRange(0, 86_400_000) },
  },
  paletteLabel: () => t('subscribe.title'),
  label() {
    return (
      this.name ||
      (this.address
        ? `${placeText(this)}${t('subscribe.verb')} ${addressText(this, 'subscribe')}`
        : t('subscribe.title'))
    );
  },
  labelStyle,
  oneditprepare() {
    prepareScope(this, true);
    showDefaults(this, { initial: true, minInterval: 0 });
    new Picker('subscribe');
  },
});
