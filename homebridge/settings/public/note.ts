// The line in which the page says what it is doing, or what has gone wrong.
import { t } from './words';

function setNote(text: string, look: 'alert-info' | 'alert-danger'): void {
  const note = document.getElementById('note') as HTMLElement;
  note.textContent = text;
  note.className = text === '' ? '' : `alert ${look}`;
}

export function showNote(text: string): void {
  setNote(text, 'alert-info');
}

export function showError(text: string): void {
  setNote(text, 'alert-danger');
}

export function clearNote(): void {
  showNote('');
}

/** Never rejects. */
export async function showIfFails(work: Promise<unknown>): Promise<void> {
  try {
    await work;
  } catch (error) {
    // What the UI rejects with need not be an Error.
    const message = (error as { message?: string } | undefined)?.message;
    showError(message ?? t('note.noAnswer'));
  }
}
