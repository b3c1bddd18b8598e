import { DEFAULT_STATUS_TOPIC, parseStatusTopic } from '../../src/browser';
import { showDefaults } from './form';
import { labelStyle, LOOK } from './look';
import { SCOPE_FIELDS } from './scope';
import { prepareScope } from './scope-form';
import { scopedLabel } from './scope-label';
import { accepts, optional } from './validators';
import { t } from './words';

RED.nodes.registerType('ssc-bridge', {
  ...LOOK,
  icon: 'bridge.svg',
  inputs: 1,
  outputs: 2,
  defaults: {
    name: { value: '' },
    ...SCOPE_FIELDS,
    statusTopic: { value: DEFAULT_STATUS_TOPIC, validate: optional('statusTopic', accepts(parseStatusTopic)) },
  },
  paletteLabel: () => t('bridge.title'),
  label() {
    return scopedLabel(this, t('bridge.verb'));
  },
  labelStyle,
  inputLabels: () => t('bridge.fromBroker'),
  outputLabels: (index) => t(index === 0 ? 'bridge.toBroker' : 'bridge.toBoard'),
  oneditprepare() {
    prepareScope(this);
    showDefaults(this, { statusTopic: DEFAULT_STATUS_TOPIC });
  },
});
