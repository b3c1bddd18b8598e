import { isBlank, optional } from './common';
import { t } from './words';

/** The fields with which the trigger and the control node say which devices and channels they are for. */
export const SCOPE_FIELDS: Record<string, FieldDefinition> = {
  allDevices: { value: false },
  device: {
    value: '',
    type: 'ssc-device',
    required: false,
    validate(value, _options) {
      const box = $('#node-input-allDevices');
      const all = box.length > 0 && box.data('node') === this.id ? box.is(':checked') : this.allDevices === true;
      return all || RED.nodes.node(value) !== undefined || t('invalid.device');
    },
  },
  channel: { value: '', validate: optional('channel', (value) => /^\s*[1-9]\d*\s*$/.test(String(value))) },
};

export function prepareScope(node: EditorNode): void {
  const box = $('#node-input-allDevices').data('node', node.id);
  const update = (): void =>
    void $('#node-input-device').trigger('change').closest('.form-row').toggle(!box.is(':checked'));
  box.on('change', update);
  update();
}

export function scopeText(node: EditorNode): string {
  const device = RED.nodes.node(node.device);
  const place = node.allDevices ? t('scope.all') : device?.name || (device?.host as string | undefined);
  return [place, isBlank(node.channel) ? '' : String(node.channel)].filter(Boolean).join(' ');
}
