// Node-RED gives a node no say in whether its dialog is saved, so this steps in ahead of the editor's own handlers.

export function saveButton(): JQuery {
  return $('#node-config-dialog-ok');
}

/** Asks `maySave` whenever the open config dialog is about to be saved, until `closed`. */
export function guardSaving(maySave: () => boolean, closed: AbortSignal): void {
  const button = saveButton()[0];
  if (!button) {
    return;
  }
  const guard = (event: { stopImmediatePropagation(): void }): void => {
    if (!maySave()) {
      event.stopImmediatePropagation();
    }
  };

  // Ctrl-Enter calls jQuery's handlers without any event in the DOM, so ours has to be the first of those.
  $(button).on('click', guard);
  const handlers = $._data(button, 'events')?.click ?? [];
  handlers.unshift(handlers.pop());

  // In Node-RED 5 a click beside the dialog saves it too, and not by way of the button. Another tray may lie over ours.
  const guardShade = (event: Event): void => {
    if ((event.target as Element).id === 'red-ui-editor-shade' && button.isConnected) {
      guard(event);
    }
  };
  document.addEventListener('click', guardShade, { capture: true, signal: closed });
}
