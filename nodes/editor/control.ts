import { ACTIONS, isBlank, isDisruptiveAction } from '../../src/browser';
import { type ConsentNeed, showConsent, withdrawConsent } from './consent';
import { currentValue, field, option, showDefaults } from './form';
import { labelStyle, LOOK } from './look';
import { SCOPE_FIELDS, validChannel } from './scope';
import { prepareScope } from './scope-form';
import { scopedLabel } from './scope-label';
import { NOT_CHOSEN, validWhere, WhereForm } from './where';
import { t } from './words';

const CHOICES = [...ACTIONS, 'mute-while-on', 'unmute-while-on'];

/** A blank action comes from the message, and may then be any. */
function consentNeedOf(action: string): ConsentNeed {
  if (isDisruptiveAction(action)) {
    return 'needed';
  }
  return action === '' ? 'possible' : 'none';
}

/** The payload cannot be both the scope and the action. */
function validAction(this: EditorNode, action: unknown, _options: unknown): boolean | string {
  const comesFromPayload = isBlank(action) || String(action).endsWith('-while-on');
  return !comesFromPayload || currentValue(this, 'scopeFrom') !== 'payload' || t('invalid.action');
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
    const hasHelp = action === 'pause' || action === 'resume';
    $('#ssc-action-help')
      .text(hasHelp ? t(`control.${action}Help`) : '')
      .toggle(hasHelp);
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
    scopeFrom: { value: NOT_CHOSEN, validate: validWhere },
    except: { value: '', validate: validChannel },
    action: { value: '', validate: validAction },
    onFailure: { value: 'catch' },
    allowDisruptive: { value: false },
  },
  paletteLabel: () => t('control.title'),
  label() {
    const action = CHOICES.find((name) => name === this.action);
    return scopedLabel(this, action ? t(`action.${action}`) : t('control.title'));
  },
  labelStyle,
  oneditprepare() {
    prepareAction(this);
    showDefaults(this, { onFailure: 'catch' });
    const where = new WhereForm(this);
    prepareScope(this, { onChange: (view) => where.onScope(view) });
  },
});
