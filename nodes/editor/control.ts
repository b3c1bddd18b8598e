import { ACTIONS, isDisruptiveAction } from '../../src/browser';
import { labelStyle, LOOK, showConsent } from './common';
import { prepareScope, SCOPE_FIELDS, scopeText } from './scope';
import { t } from './words';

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
    const action = ACTIONS.find((name) => name === this.action);
    return (
      this.name || [scopeText(this), action ? t(`action.${action}`) : t('control.title')].filter(Boolean).join(': ')
    );
  },
  labelStyle,
  oneditprepare() {
    prepareScope(this);
    let before = (this.action as string | undefined) ?? '';
    const select = $('#node-input-action')
      .append(
        ACTIONS.map((action) =>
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
