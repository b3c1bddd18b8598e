// Rule 12: a scene belongs to a place. All in this folder is pure. The platform carries a plan out, and the settings page shows it.
import { formerSerialOf, serialNumberOf } from '../names';
import { fitOnBridge } from './capacity';
import { Claims } from './claims';
import { deviceSteps, type Findings } from './device-steps';
import { isInRooms } from './filters';
import { identifySteps } from './identify-steps';
import { giveNames } from './naming';
import { placesOf } from './places';
import { remarksOn, roomsOf } from './remarks';
import { rememberedPlacesIn } from './remembered';
import { roomSteps } from './room-steps';
import { isRoomStep, isWanted, type Plan, type PlannedStep, type Situation, type Step } from './types';

/** Gives one step for each cached accessory, and one for each that is to be added. */
export function makePlan(situation: Situation): Plan {
  const { cache, settings, capacity } = situation;
  const places = placesOf(rememberedPlacesIn(cache, settings.entries), situation);
  const rooms = roomsOf(places);
  const unknownRooms = settings.rooms.filter((wanted) => {
    const alone = [wanted];
    return !rooms.some((room) => isInRooms(room, alone));
  });
  const findings: Findings = { ...situation, places, claims: new Claims(places, situation), unknownRooms };

  const ofRooms = roomSteps(findings);
  const ofDevices = deviceSteps(findings);
  const all = [...ofRooms, ...ofDevices, ...identifySteps(ofDevices, findings)];
  const allowed = settings.addsNothing ? all.filter(({ cached }) => cached) : all;
  const { steps, leftOut } = fitOnBridge(allowed, capacity);
  const staying = steps.filter(({ fate }) => fate.action !== 'remove');
  giveNames(staying, places);
  return { steps: withSerialNumbers(steps), places, remarks: remarksOn(findings, steps, leftOut) };
}

/** Where two accessories would have one SerialNumber, the one that is in use gets it. */
function withSerialNumbers(steps: readonly Step[]): PlannedStep[] {
  const usualOf = ({ context }: Step): string => serialNumberOf(context);
  const holders = new Map<string, Step>();
  for (const step of steps.toSorted((a, b) => useOf(b) - useOf(a))) {
    if (!holders.has(usualOf(step))) {
      holders.set(usualOf(step), step);
    }
  }
  return steps.map((step) => {
    const usual = usualOf(step);
    return { ...step, serialNumber: holders.get(usual) === step ? usual : formerSerialOf(step.cached?.uuid ?? '') };
  });
}

/** The higher, the more it is in use. */
function useOf(step: Step): number {
  const signs = [
    step.fate.action !== 'remove',
    isWanted(step),
    isWanted(step) && (isRoomStep(step) || step.link !== 'vacant'),
    !step.cached,
  ];
  return signs.filter(Boolean).length;
}
