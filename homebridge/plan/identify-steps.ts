// The accessory with a device's identify switches goes where its microphones or bays go.
import { groupBy, WHOLE_DEVICE } from '../../src';
import type { DeviceContext } from '../context';
import { formerSerialOf } from '../names';
import type { Findings } from './device-steps';
import { isExcluded, isNamedInExclude } from './filters';
import { recordIn } from './remembered';
import { removal, type Verdict } from './retirement';
import { type Cached, type DeviceStep, isWanted, type Place } from './types';

/** `siblings` are the steps of the microphones and bays. The switches are filled in when those have their names. */
export function identifySteps(siblings: readonly DeviceStep[], findings: Findings): DeviceStep[] {
  const byUuid = new Map(siblings.map((step) => [step.cached?.uuid, step]));
  const wantedByUnit = groupBy(siblings.filter(isWanted), ({ context }) => context.serial);
  const existing = findings.places.flatMap((place) => {
    const accessories = place.remembered?.accessories ?? [];
    const own = accessories.flatMap(({ uuid }) => byUuid.get(uuid) ?? []);
    return accessories.filter(({ context }) => context.kind === 'identify').map((cached) => ({ cached, place, own }));
  });

  const servedUnits = new Set(existing.map(({ own }) => own.find(isWanted)?.context.serial));
  const steps = existing.map(({ cached, place, own }) => {
    // Another room may go on with the device that it shares.
    const [heir] = servedUnits.has(cached.context.serial) ? [] : (wantedByUnit.get(cached.context.serial) ?? []);
    const isInherited = heir?.place.isShared === true || own.length === 0;
    const staying = own.find(({ fate }) => fate.action !== 'remove');
    const lead = own.find(isWanted) ?? (isInherited ? heir : undefined) ?? staying;
    if (lead && isWanted(lead)) {
      servedUnits.add(lead.context.serial);
    }
    return stepFor(cached, lead, place, verdictOn(cached, lead, own, findings));
  });

  const unserved = [...wantedByUnit].filter(([serial]) => !servedUnits.has(serial));
  return [...steps, ...unserved.flatMap(([, ofUnit]) => additionFor(ofUnit, findings))];
}

function stepFor(
  cached: Cached<DeviceContext>,
  lead: DeviceStep | undefined,
  place: Place,
  verdict: Verdict,
): DeviceStep {
  const { fate, retiredAt } = verdict;
  if (!lead) {
    return { fate, cached, context: cached.context, place, link: 'vacant' };
  }
  const { model, firmware } = lead.context;
  const context = { ...cached.context, ...recordIn(lead.context), model, firmware, retiredAt };
  return { fate, cached, context, place: lead.place, link: lead.link };
}

function verdictOn(
  { uuid, context }: Cached<DeviceContext>,
  lead: DeviceStep | undefined,
  own: readonly DeviceStep[],
  { settings }: Findings,
): Verdict {
  if (!settings.microphones) {
    return removal('microphones');
  }
  if ((settings.identifySwitches ?? 'separate') !== 'separate') {
    return removal('identifySwitches');
  }
  if (!lead) {
    const hasExpired = own.some(({ fate }) => fate.action === 'remove' && fate.reason === 'expired');
    const otherReason = hasExpired ? 'expired' : 'nothingToIdentify';
    return removal(isExcluded(context, settings) ? 'excluded' : otherReason);
  }
  const { serial, retiredAt } = lead.context;
  const isNamed = serial === lead.place.serial && isNamedInExclude(`${serial}-identify`, settings);
  if (isNamed || (!isWanted(lead) && isNamedInExclude(formerSerialOf(uuid), settings))) {
    return removal('excluded');
  }
  const action = serial === context.serial ? 'keep' : 'hand over';
  return { fate: isWanted(lead) ? { action } : lead.fate, retiredAt };
}

function additionFor(ofUnit: readonly DeviceStep[], { settings, answers }: Findings): DeviceStep[] {
  const lead = ofUnit.find(({ place, link }) => place.unit && place.standing !== 'gone' && link === 'active');
  const presentLayout = ofUnit.some(({ cached }) => cached?.isGrouped) ? 'grouped' : 'separate';
  if (!lead || (settings.identifySwitches ?? presentLayout) !== 'separate') {
    return [];
  }
  const own = { kind: 'identify', number: WHOLE_DEVICE, name: '', plainName: '', battery: null, low: false } as const;
  const context: DeviceContext = { ...lead.context, ...own, lacksPosition: undefined };
  const isEarly = !answers.hasSearched || ofUnit.some((step) => step.isEarly);
  return isExcluded(context, settings)
    ? []
    : [{ fate: { action: 'add' }, context, place: lead.place, link: 'active', isEarly }];
}
