import { ACTIONS, isDisruptiveAction } from '../../src/browser';
import { type ConsentNeed, showConsent, withdrawConsent } from './consent';
import { field, option } from './form';
import { labelStyle, LOOK } from './look';
import { SCOPE_FIELDS } from './scope';
import { prepareScope } from './scope-form';
import { scopedLabel } from './scope-label';
import { t } from './words';

const CHOICES = [...ACTIONS, 'mute-while-on', 'unmute-while-on'];

/** A blank action comes from the message, and may then be any. */
function consentNeedOf(action: string): ConsentNeed {
  if (isDisruptiveAction(action)) {
    return 'needed';
  }
  return action === '' ? 'possible' : 'none';
}

function prepareAction(node: EditorNode): void {
  let previousAction = (node.action as string | undefined) ?? '';
  const select = field('action');
  select.append(CHOICES.map((action) => option(action, t(`action.${action}`))));
  select.val(previousAction);
  select.on('change', () => {
    const action = (select.val() as string | null) ?? '';
    if (action !== previousAction) {
      withdrawConsent();
    }
    showConsent(consentNeedOf(action));
    previousAction = action;
  });
  select.trigger('change');
}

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
    prepareAction(this);
  },
});
