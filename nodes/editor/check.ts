import { CHECK_LIMITS } from '../../src/browser';
import { showDefaults } from './form';
import { labelStyle, LOOK } from './look';
import { SCOPE_FIELDS } from './scope';
import { prepareScope } from './scope-form';
import { scopedLabel } from './scope-label';
import { inRange } from './validators';
import { t } from './words';

RED.nodes.registerType('ssc-check', {
  ...LOOK,
  icon: 'font-awesome/fa-check-square-o',
  inputs: 1,
  outputs: 1,
  defaults: {
    name: { value: '' },
    ...SCOPE_FIELDS,
    minBattery: { value: CHECK_LIMITS.minBattery, validate: inRange(0, 100) },
    minHealth: { value: CHECK_LIMITS.minHealth, validate: inRange(0, 100) },
  },
  paletteLabel: () => t('check.title'),
  label() {
    return scopedLabel(this, t('check.verb'));
  },
  labelStyle,
  oneditprepare() {
    prepareScope(this);
    showDefaults(this, CHECK_LIMITS);
  },
});
