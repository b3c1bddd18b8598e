import type { RefObject } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';

/** In pixels. */
export interface Size {
  width: number;
  height: number;
}

function contentSizeOf(element: HTMLElement): Size {
  const { paddingLeft, paddingRight, paddingTop, paddingBottom } = getComputedStyle(element);
  return {
    width: Math.floor(element.clientWidth - parseFloat(paddingLeft) - parseFloat(paddingRight)),
    height: Math.floor(element.clientHeight - parseFloat(paddingTop) - parseFloat(paddingBottom)),
  };
}

/** The size of an element's content. Safari 12 has no ResizeObserver, so it is measured whenever it is drawn. */
export function useSize(element: RefObject<HTMLElement>): Size {
  const [size, setSize] = useState<Size>({ width: innerWidth, height: innerHeight });
  useLayoutEffect(() => {
    function measure(): void {
      const measured = contentSizeOf(element.current as HTMLElement);
      if (measured.width !== size.width || measured.height !== size.height) {
        setSize(measured);
      }
    }
    measure();
    addEventListener('resize', measure);
    return () => removeEventListener('resize', measure);
  });
  return size;
}
