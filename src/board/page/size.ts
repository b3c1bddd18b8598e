import type { RefObject } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';

/** In pixels. */
export interface Size {
  width: number;
  height: number;
}

/** The size of an element's content. Until that has been measured, it is the size of the window. */
export function useSize(element: RefObject<HTMLElement>): Size {
  const [size, setSize] = useState<Size>({ width: innerWidth, height: innerHeight });
  useLayoutEffect(() => {
    const observer = new ResizeObserver(([resized]) => {
      if (resized) {
        setSize({ width: resized.contentRect.width, height: resized.contentRect.height });
      }
    });
    observer.observe(element.current as HTMLElement);
  }, []);
  return size;
}
