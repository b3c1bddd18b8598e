const SAMPLES = 5;

/** How far the server's clock was ahead of the page's, by each of the last updates. */
let offsets: number[] = [];

/** `isFirst`: the server may have been started again since the last one. */
export function noteServerTime(time: number, isFirst: boolean): void {
  const earlier = isFirst ? [] : offsets.slice(1 - SAMPLES);
  offsets = [...earlier, time - performance.now()];
}

/** By the update that was quickest on its way. So it is never ahead, and a command never looks younger than it is. */
export function serverTimeNow(): number {
  return Math.floor(performance.now() + Math.max(...offsets));
}
