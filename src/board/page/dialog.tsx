import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { t } from './words';

interface DialogProps {
  title: string;
  onClose: () => void;
  children: ComponentChildren;
}

export function Dialog({ title, onClose, children }: DialogProps): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  useEffect(() => {
    dialog.current?.showModal();
  }, []);

  function close(): void {
    dialog.current?.close();
  }

  // The content fills the dialog, so a click on the element itself is one on its backdrop.
  function closeOnBackdrop(event: MouseEvent): void {
    if (event.target === dialog.current) {
      close();
    }
  }

  return (
    <dialog ref={dialog} aria-label={title} onClose={onClose} onClick={closeOnBackdrop}>
      <div>
        <h2>
          <span>{title}</span>
          <button onClick={close}>{t('close')}</button>
        </h2>
        {children}
      </div>
    </dialog>
  );
}
