import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Judge, judgeOnce } from '../../src/venue/attention/judge';
import { AT_ONCE } from '../../src/venue/attention/latch';
import { THRESHOLDS } from '../../src/venue/state';

const mostly = (usual, ...others) => fc.oneof({ weight: 3, arbitrary: fc.constant(usual) }, fc.constantFrom(...others));

it('one reading gets the verdict of a judge without holds, however plain the case', () => {
  const states = fc.record({
    kind: fc.constant('microphone'),
    online: mostly(true, false),
    linked: mostly(true, false, null),
    docked: mostly(false, true, null),
    charging: mostly(null, true, false),
    battery: mostly(80, null, 0, 20, 21, 24, 25),
    minutesLeft: mostly(600, null, 5),
    rf: mostly(null, 39, 40, 100),
    warnings: mostly([], null, ['Low Bat'], ['Bad Link'], ['AF Peak']),
  });
  const property = fc.property(states, mostly([], ['warnings']), (state, gaps) => {
    const evidence = { state, gaps, isInStandby: false };
    const judge = new Judge(THRESHOLDS, { battery: AT_ONCE, radio: AT_ONCE, gaps: AT_ONCE });
    expect(judgeOnce(evidence, 0)).toEqual(judge.judge(evidence, 0).state);
  });
  fc.assert(property, { seed: 24, numRuns: 2000 });
});
