import type { JSX } from 'preact';

const TRIANGLE = 'M8 1 .5 14.5h15zM7.1 6h1.8v4.4H7.1zm0 5.4h1.8v1.7H7.1z';

/** Each word has a shape of its own, so that colour is never the only sign. */
const SHAPES = {
  live: 'M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2z',
  muted: 'M8 1a7 7 0 1 0 0 14A7 7 0 0 0 8 1zM3.8 5.3l6.9 6.9a5 5 0 0 1-6.9-6.9zm8.4 5.4L5.3 3.8a5 5 0 0 1 6.9 6.9z',
  off: 'M2 7h12v2H2z',
  charging: 'M9.5 1 3 9h4l-.5 6L13 7H9z',
  unknown: 'M8 .5 15.5 8 8 15.5.5 8zM8 3.3 3.3 8 8 12.7 12.7 8z',
  full: 'M13.6 2.6 15.2 4.2 6 13.4.8 8.2l1.6-1.6L6 10.2z',
  notCharging: 'M3.5 2h3v12h-3zm6 0h3v12h-3z',
  docked: 'M1.5 5h2v7h9V5h2v9h-13zm4.5-3h4v8.5H6z',
  fault: TRIANGLE,
  trouble: TRIANGLE,
};

/** In ems, with the space after it. */
export const SHAPE_WIDTH = 1.2;

export function Shape({ of }: { of: keyof typeof SHAPES }): JSX.Element {
  return (
    <svg class={`shape ${of}`} viewBox="0 0 16 16" aria-hidden="true">
      <path d={SHAPES[of]} fill-rule="evenodd" />
    </svg>
  );
}
