import { ACTIONS, isDisruptiveAction } from '../../src/browser';
import { labelStyle, LOOK, showConsent } from './common';
import { prepareScope, SCOPE_FIELDS, scopedLabel } from './scope';
import { t } from './words';

const CHOICES = [...ACTIONS, 'mute-while-on', 'unmute-while-on'];

RED.nodes.registerType('ssc-control', {
  ...LOOK,
  icon: 'font-awesome/fa-microphone-slash',
  inputs: 1,
  outputs: 1,
  defaults: {
    name: { value: '' },
    ...SCOPE_FIELDS,
    action: { value: '' },
    allowDisruptive: { value: false },
  },
  paletteLabel: () => t('control.title'),
  label() {
    const action = CHOICES.find((name) => name === this.action);
    return scopedLabel(this, action ? t(`action.${action}`) : t('control.title'));
  },
  labelStyle,
  oneditprepare() {
    prepareScope(this);
    let before = (this.action as string | undefined) ?? '';
    const select = $('#node-input-action')
      .append(
        CHOICES.map((action) =>
          $('<option>')
            .val(action)
            .text(t(`action.${action}`)),
        ),
      )
      .val(before);
    select
      .on('change', () => {
        const action = (select.val() as string | null) ?? '';
        showConsent(isDisruptiveAction(action) ? 'needed' : action === '' ? 'possible' : 'none', action !== before);
        before = action;
      })
      .trigger('change');
  },
});
