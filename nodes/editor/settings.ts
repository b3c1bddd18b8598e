import { showConsent, withdrawConsent } from './consent';
import { field, showDefaults } from './form';
import { labelStyle, LOOK } from './look';
import { SCOPE_FIELDS } from './scope';
import { prepareScope } from './scope-form';
import { scopedLabel } from './scope-label';
import { t } from './words';

function showFieldsOfAction(): void {
  const action = field('action').val();
  $('#ssc-names').toggle(action === 'compare');
  if (action === 'restore') {
    showConsent('possible');
  } else {
    withdrawConsent();
    showConsent('none');
  }
}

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
    const action = this.action === 'compare' || this.action === 'restore' ? this.action : 'backup';
    return scopedLabel(this, t(`settings.${action}`));
  },
  labelStyle,
  oneditprepare() {
    prepareScope(this, { channelOnlyForGroups: true });
    showDefaults(this, { action: 'backup' });
    field('action').on('change', showFieldsOfAction).trigger('change');
  },
});
