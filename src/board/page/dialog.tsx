import type { ComponentChildren, JSX, RefObject } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { t } from './words';

/** Safari before 15.4 has no dialogs of its own. */
const HAS_DIALOGS = 'showModal' in document.createElement('dialog');

interface DialogProps {
  title: string;
  onClose: () => void;
  children: ComponentChildren;
}

function Content({ title, onClose, children }: DialogProps): JSX.Element {
  return (
    <div>
      <h2>
        <span>{title}</span>
        <button onClick={onClose}>{t('close')}</button>
      </h2>
      {children}
    </div>
  );
}

/** The content covers the middle of the element, so a click on the element itself is one on the backdrop. */
function ifOnBackdrop(element: RefObject<HTMLElement>, action: () => void): (event: MouseEvent) => void {
  return (event) => {
    if (event.target === element.current) {
      action();
    }
  };
}

function BrowsersDialog(props: DialogProps): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  const close = (): void => dialog.current?.close();
  useLayoutEffect(() => {
    dialog.current?.showModal();
  }, []);
  return (
    <dialog
      ref={dialog}
      class="dialog"
      aria-label={props.title}
      onClose={props.onClose}
      onClick={ifOnBackdrop(dialog, close)}
    >
      <Content {...props} onClose={close} />
    </dialog>
  );
}

function PlainDialog(props: DialogProps): JSX.Element {
  const backdrop = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const opener = document.activeElement as HTMLElement | null;
    backdrop.current?.querySelector('button')?.focus();
    return () => opener?.focus();
  }, []);

  // On the whole page, since a click on the dialog's text takes the focus out of it.
  const { onClose } = props;
  useLayoutEffect(() => {
    function closeOnEscape(event: KeyboardEvent): void {
      if (event.key === 'Escape') {
        onClose();
      }
    }
    document.addEventListener('keydown', closeOnEscape);
    return () => document.removeEventListener('keydown', closeOnEscape);
  }, [onClose]);

  return (
    <div ref={backdrop} class="backdrop" onClick={ifOnBackdrop(backdrop, onClose)}>
      <div class="dialog" role="dialog" aria-modal="true" aria-label={props.title}>
        <Content {...props} />
      </div>
    </div>
  );
}

export const Dialog = HAS_DIALOGS ? BrowsersDialog : PlainDialog;
