import { field } from './form';

/** Whether a node will do something disruptive. It is `possible` where a message decides what is done. */
export type ConsentNeed = 'needed' | 'possible' | 'none';

/** Consent that was given for something else does not carry over. */
export function withdrawConsent(): void {
  field('allowDisruptive').prop('checked', false);
}

/** Shows the warning with its consent box. A box that is ticked is never hidden. */
export function showConsent(need: ConsentNeed): void {
  const isGiven = field('allowDisruptive').is(':checked');
  $('#ssc-consent').toggle(need !== 'none' || isGiven);
  $('#ssc-warning').toggle(need === 'needed');
}
