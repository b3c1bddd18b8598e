import { EVENTS, THRESHOLD_RANGES, THRESHOLDS, USUAL_EVENTS } from '../../src/browser';
import { formRow, showDefaults } from './form';
import { labelStyle, LOOK } from './look';
import { SCOPE_FIELDS } from './scope';
import { prepareScope } from './scope-form';
import { scopedLabel } from './scope-label';
import { inRange } from './validators';
import { t } from './words';

type Threshold = keyof typeof THRESHOLDS;

const MAX_EVENTS_IN_LABEL = 2;

/** The events that each threshold has a say in. */
const EVENTS_OF_THRESHOLD: Record<Threshold, string[]> = {
  lowBattery: ['battery-low', 'battery-ok', 'state'],
  lowRuntime: ['runtime-low'],
  poorRf: ['rf-poor', 'rf-ok', 'state'],
  speakingLevel: ['speaking', 'silent', 'speaker'],
};

function thresholdField(name: Threshold): FieldDefinition {
  return { value: THRESHOLDS[name], validate: inRange(...THRESHOLD_RANGES[name]) };
}

/** A flow that was written by hand may give them as one text. */
function eventsOf({ events }: EditorNode): string[] {
  if (Array.isArray(events)) {
    return events as string[];
  }
  if (typeof events === 'string' && events !== '') {
    return events.split(/\s*,\s*/);
  }
  return [];
}

function eventsText(events: string[]): string {
  if (events.length === 0 || events.length > MAX_EVENTS_IN_LABEL) {
    return t('trigger.events');
  }
  return events.map((event) => t(`event.${event}`)).join(', ');
}

function eventCheckbox(event: string, savedEvents: string[]): JQuery {
  const box = $('<input type="checkbox">').val(event).prop('checked', savedEvents.includes(event));
  const text = $('<span>').text(t(`event.${event}`));
  return $('<label>').attr('title', event).append(box, text);
}

function tickedEvents(): string[] {
  const boxes = $<HTMLInputElement>('#ssc-events input:checked').toArray();
  return boxes.map((box) => box.value);
}

/** Shows only the thresholds that matter to the events which the node will send. */
function showThresholds(): void {
  const ticked = tickedEvents();
  const sentEvents: readonly string[] = ticked.length > 0 ? ticked : USUAL_EVENTS;
  for (const [name, events] of Object.entries(EVENTS_OF_THRESHOLD)) {
    const matters = events.some((event) => sentEvents.includes(event));
    formRow(name).toggle(matters);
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
    once: { value: false },
    lowBattery: thresholdField('lowBattery'),
    lowRuntime: thresholdField('lowRuntime'),
    poorRf: thresholdField('poorRf'),
    speakingLevel: thresholdField('speakingLevel'),
  },
  paletteLabel: () => t('trigger.title'),
  label() {
    return scopedLabel(this, eventsText(eventsOf(this)));
  },
  labelStyle,
  oneditprepare() {
    prepareScope(this);
    showDefaults(this, THRESHOLDS);
    const boxes = EVENTS.map((event) => eventCheckbox(event, eventsOf(this)));
    $('#ssc-events').append(boxes).on('change', showThresholds);
    showThresholds();
  },
  oneditsave() {
    this.events = tickedEvents();
  },
});
