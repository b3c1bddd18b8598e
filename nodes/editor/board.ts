import { showDefaults } from './form';
import { labelStyle, LOOK } from './look';
import { SCOPE_FIELDS } from './scope';
import { prepareScope } from './scope-form';
import { scopedLabel } from './scope-label';
import { optional } from './validators';
import { t } from './words';

const DEFAULT_PATH = '/mics';

function isPath(value: unknown): boolean {
  return /^\s*\/?[\w.~-]+(\/[\w.~-]+)*\/?\s*$/.test(String(value));
}

function pathOf(node: EditorNode): string {
  return (node.path as string | undefined) || DEFAULT_PATH;
}

/** Single slashes only, since a link that starts with two would lead to another host. */
function linkTo(node: EditorNode): string {
  const path = `/${RED.settings.httpNodeRoot ?? ''}/${pathOf(node)}`;
  return path.replace(/[/\\\s]+/g, '/');
}

RED.nodes.registerType('ssc-board', {
  ...LOOK,
  icon: 'font-awesome/fa-th',
  inputs: 1,
  outputs: 0,
  defaults: {
    name: { value: '' },
    ...SCOPE_FIELDS,
    path: { value: DEFAULT_PATH, validate: optional('path', isPath) },
    control: { value: false },
  },
  paletteLabel: () => t('board.title'),
  label() {
    return scopedLabel(this, `${t('board.verb')} ${pathOf(this)}`);
  },
  labelStyle,
  oneditprepare() {
    prepareScope(this);
    showDefaults(this, { path: DEFAULT_PATH });
    $('#ssc-open').attr('href', linkTo(this));
  },
});
