import { labelStyle, LOOK, optional, showDefaults } from './common';
import { prepareScope, SCOPE_FIELDS, scopedLabel } from './scope';
import { t } from './words';

RED.nodes.registerType('ssc-board', {
  ...LOOK,
  icon: 'font-awesome/fa-th',
  inputs: 1,
  outputs: 0,
  defaults: {
    name: { value: '' },
    ...SCOPE_FIELDS,
    path: {
      value: '/mics',
      validate: optional('path', (path) => /^\s*\/?[\w.~-]+(\/[\w.~-]+)*\/?\s*$/.test(String(path))),
    },
    control: { value: false },
  },
  paletteLabel: () => t('board.title'),
  label() {
    return scopedLabel(this, `${t('board.verb')} ${(this.path as string | undefined) || '/mics'}`);
  },
  labelStyle,
  oneditprepare() {
    prepareScope(this);
    showDefaults(this, { path: '/mics' });
    const path = `/${RED.settings.httpNodeRoot ?? ''}/${(this.path as string | undefined) || 'mics'}`;
    $('#ssc-open').attr('href', path.replace(/[/\\\s]+/g, '/'));
  },
});
