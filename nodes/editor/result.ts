import { formatEndpoint } from '../../src/browser';
import { type Failure, failureText, type Search } from './server';
import { t } from './words';

/** The box in which a config dialog says what its buttons have found. */
export function show(kind: 'busy' | 'good' | 'bad', ...lines: string[]): JQuery {
  const texts = lines.filter(Boolean).map((line, i) => $(i === 0 ? '<div>' : '<div class="ssc-soft">').text(line));
  return $('#ssc-result').attr('class', `ssc-result ssc-${kind}`).empty().append(texts).show();
}

export function showFailure(failure: Failure): void {
  show('bad', failureText(failure), failure.message);
}

export function showSilent(box: JQuery, silent: Search['silent']): void {
  if (silent.length === 0) {
    return;
  }
  box.append(
    $('<div>').text(
      `${t('device.silent')} ${silent.map((each) => `${each.name} (${formatEndpoint(each)})`).join(', ')}`,
    ),
    $('<div class="ssc-soft">').text(t('device.silentHelp')),
  );
}

/** The buttons stay off until the answer is in, and an answer for a dialog that has been closed is dropped. */
export async function busy<T>(text: string, work: Promise<T>, use: (result: T) => unknown): Promise<void> {
  const buttons = $('#ssc-test, #ssc-discover, #ssc-scan').prop('disabled', true);
  show('busy', text);
  const result = await work;
  buttons.prop('disabled', false);
  if (buttons[0]?.isConnected) {
    use(result);
  }
}
