import { labelStyle, LOOK, showConsent, showDefaults } from './common';
import { prepareScope, SCOPE_FIELDS, scopedLabel } from './scope';
import { t } from './words';

RED.nodes.registerType('ssc-settings', {
  ...LOOK,
  icon: 'font-awesome/fa-sliders',
  inputs: 1,
  outputs: 1,
  defaults: {
    name: { value: '' },
    ...SCOPE_FIELDS,
    action: { value: 'backup' },
    names: { value: false },
    allowDisruptive: { value: false },
  },
  paletteLabel: () => t('settings.title'),
  label() {
    return scopedLabel(
      this,
      t(`settings.${this.action === 'compare' || this.action === 'restore' ? this.action : 'backup'}`),
    );
  },
  labelStyle,
  oneditprepare() {
    prepareScope(this, true);
    showDefaults(this, { action: 'backup' });
    const action = $('#node-input-action');
    action
      .on('change', () => {
        $('#ssc-names').toggle(action.val() === 'compare');
        showConsent(action.val() === 'restore' ? 'possible' : 'none', action.val() !== 'restore');
      })
      .trigger('change');
  },
});
