// status, mute, unmute, toggle, identify and check.
import { setTimeout as sleep } from 'node:timers/promises';
import { IDENTIFY_MS } from '../device/blinker';
import { invalid } from '../protocol/error';
import { byName } from '../protocol/text';
import { type Action, positionOf, type State } from '../venue/state';
import { assertCanPutCsv, putCsv } from './csv-output';
import { EXIT, reportErrors } from './errors';
import type { VenueFlags } from './flags';
import { interrupted } from './interrupted';
import { allowTimeForStreams, isCampus, withVenue } from './open';
import { printJson, printLines, remark } from './output';
import { remedyFor } from './password';
import { whileShowing } from './progress';
import { printStates, statesAsCsv } from './tables';

export function act(action: Action, hosts: string[], flags: VenueFlags): Promise<void> {
  const mayOpen = action === 'unmute' || action === 'toggle';
  if (mayOpen && isCampus(flags) && !flags.room && !flags.all) {
    throw invalid(
      `This ${action === 'toggle' ? 'could' : 'would'} unmute every room.`,
      'Give --room, or --all if that is meant.',
    );
  }
  assertCanPutCsv(flags);
  return withVenue(hosts, flags, async (venue, scope) => {
    if (mayOpen) {
      await allowTimeForStreams(venue, scope);
    }
    const result = action === 'read' ? await venue.survey(scope) : await venue.control(action, scope);
    const states = result.states.filter(({ kind }) => kind !== 'device').sort(byPlace);
    if (flags.json) {
      printJson(states);
    } else if (flags.csv) {
      putCsv(statesAsCsv(states), flags);
    } else {
      printStates(states, { withPlace: true });
    }
    if (result.states.length + result.errors.length === 0 && !flags.json) {
      remark('--except leaves nothing.');
    }
    reportErrors(result.errors, flags);
    // Closing the venue ends the blinking.
    if (action === 'identify' && states.length > 0) {
      await Promise.race([sleep(IDENTIFY_MS, undefined, { ref: false }), interrupted()]);
    }
  });
}

export function check(hosts: string[], flags: VenueFlags): Promise<void> {
  return withVenue(hosts, flags, async (venue, scope) => {
    if (venue.inventoryError) {
      throw venue.inventoryError;
    }
    const result = await whileShowing('Checking…', () => venue.check(scope, flags));
    if (flags.json) {
      printJson(result);
    } else {
      printLines(result.text);
      new Set(venue.entriesIn(scope).flatMap(({ access }) => remedyFor(access) ?? [])).forEach(remark);
    }
    if (!result.ready) {
      process.exitCode = EXIT.foundSomething;
    }
  });
}

function byPlace(a: State, b: State): number {
  const byRoom = byName(a.room ?? '', b.room ?? '');
  const byDevice = byName(a.device, b.device) || byName(a.serial ?? '', b.serial ?? '');
  return byRoom || byDevice || positionOf(a) - positionOf(b);
}
