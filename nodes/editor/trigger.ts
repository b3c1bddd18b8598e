import { EVENTS, THRESHOLD_RANGES, THRESHOLDS, USUAL_EVENTS } from '../../src/browser';
import { inRange, labelStyle, LOOK, showDefaults } from './common';
import { prepareScope, SCOPE_FIELDS, scopedLabel } from './scope';
import { t } from './words';

type Threshold = keyof typeof THRESHOLDS;

const DECIDES: Record<Threshold, string[]> = {
  lowBattery: ['battery-low', 'battery-ok', 'state'],
  lowRuntime: ['runtime-low'],
  poorRf: ['rf-poor', 'rf-ok'],
  speakingLevel: ['speaking', 'silent', 'speaker'],
};

const threshold = (name: Threshold): FieldDefinition => ({
  value: THRESHOLDS[name],
  validate: inRange(...THRESHOLD_RANGES[name]),
});

function eventsOf({ events }: EditorNode): string[] {
  return Array.isArray(events)
    ? (events as string[])
    : typeof events === 'string' && events
      ? events.split(/\s*,\s*/)
      : [];
}

function ticked(): string[] {
  return $<HTMLInputElement>('#ssc-events input:checked')
    .toArray()
    .map((box) => box.value);
}

function showThresholds(): void {
  const events: readonly string[] = ticked().length > 0 ? ticked() : USUAL_EVENTS;
  for (const [name, decided] of Object.entries(DECIDES)) {
    $(`#node-input-${name}`)
      .closest('.form-row')
      .toggle(decided.some((event) => events.includes(event)));
  }
}

RED.nodes.registerType('ssc-trigger', {
  ...LOOK,
  icon: 'font-awesome/fa-microphone',
  inputs: 0,
  outputs: 1,
  defaults: {
    name: { value: '' },
    ...SCOPE_FIELDS,
    events: { value: [] },
    lowBattery: threshold('lowBattery'),
    lowRuntime: threshold('lowRuntime'),
    poorRf: threshold('poorRf'),
    speakingLevel: threshold('speakingLevel'),
  },
  paletteLabel: () => t('trigger.title'),
  label() {
    const events = eventsOf(this);
    const what =
      events.length === 0 || events.length > 2
        ? t('trigger.events')
        : events.map((event) => t(`event.${event}`)).join(', ');
    return scopedLabel(this, what);
  },
  labelStyle,
  oneditprepare() {
    prepareScope(this);
    showDefaults(this, THRESHOLDS);
    const boxes = EVENTS.map((event) =>
      $('<label>')
        .attr('title', event)
        .append(
          $('<input type="checkbox">').val(event).prop('checked', eventsOf(this).includes(event)),
          $('<span>').text(t(`event.${event}`)),
        ),
    );
    $('#ssc-events').append(boxes).on('change', showThresholds);
    showThresholds();
  },
  oneditsave() {
    this.events = ticked();
  },
});
