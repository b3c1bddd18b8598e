// The box in which a config dialog says what its buttons have found.
import { formatEndpoint } from '../../src/browser';
import { type Failure, failureText, type SilentDevice } from './server';
import { t } from './words';

function resultBox(): JQuery {
  return $('#ssc-result');
}

/** Replaces what the box holds. The first line is its headline. */
export function showResult(kind: 'busy' | 'good' | 'bad', ...lines: string[]): void {
  const texts = lines.filter(Boolean).map((line, i) => {
    const element = i === 0 ? $('<div>') : $('<div class="ssc-soft">');
    return element.text(line);
  });
  resultBox().attr('class', `ssc-result ssc-${kind}`).empty().append(texts).show();
}

/** In a venue's dialog, the box keeps its height unless it is opened. */
export function expandResult(isExpanded: boolean): void {
  $('#ssc-more').attr('aria-expanded', String(isExpanded));
}

export function showFailure(failure: Failure): void {
  showResult('bad', failureText(failure), failure.message);
}

export function showNoneFound(): void {
  showResult('bad', t('device.noneFound'), t('device.noneFoundHelp'));
}

export function appendToResult(...elements: JQuery[]): void {
  resultBox().append(elements);
}

export function appendSilentDevices(devices: SilentDevice[]): void {
  if (devices.length === 0) {
    return;
  }
  const names = devices.map((device) => `${device.name} (${formatEndpoint(device)})`).join(', ');
  appendToResult(
    $('<div>').text(`${t('device.silent')} ${names}`),
    $('<div class="ssc-soft">').text(t('device.silentHelp')),
  );
}

/** A button for the box, which offers what to do about its text. */
export function resultButton(text: string, onClick: () => void): JQuery {
  return $('<button type="button" class="red-ui-button red-ui-button-small">').text(text).on('click', onClick);
}

/** The buttons stay off until the answer is in, and an answer for a dialog that has been closed is dropped. */
export async function showBusy<T>(text: string, request: Promise<T>, onAnswer: (answer: T) => void): Promise<void> {
  const buttons = $('#ssc-test, #ssc-discover, #ssc-scan');
  showResult('busy', text);
  // Node-RED hears Ctrl-Enter only while the focus is in the dialog, and a button that is off or gone loses it.
  if (buttons.is(':focus') || document.activeElement === document.body) {
    resultBox().trigger('focus');
  }
  buttons.prop('disabled', true);
  const answer = await request;
  buttons.prop('disabled', false);
  const isDialogOpen = buttons[0]?.isConnected;
  if (isDialogOpen) {
    onAnswer(answer);
  }
}
