// What the next restart would do: the platform's own plan, made from the caches on disk and from what the devices have said.
import { formatEndpoint, ipToNumber, isSecureHost, parseRange } from '../../src';
import type { Settings } from '../config';
import { formerSerialOf, MAX_ACCESSORIES } from '../names';
import { makePlan } from '../plan/plan';
import { isRetired, removalTimeOf } from '../plan/retirement';
import { transitionOf } from '../plan/transition';
import type { Address, Answers, Plan, PlannedStep, Remark, Unit } from '../plan/types';
import { unitsReachedBy } from './access';
import type { BridgeSetup, Setup } from './bridges';
import type { BridgePlan, Change, Notice } from './public/listing';
import type { Surveyed } from './survey';

export interface PlannedBridge extends BridgeSetup {
  plan: Plan;
}

export function planBridges({ bridges }: Setup, surveyed: Surveyed): PlannedBridge[] {
  return bridges.map((bridge) => {
    const { cache, settings } = bridge;
    const answers = answersFor(settings, surveyed);
    return { ...bridge, plan: makePlan({ cache, settings, answers, capacity: MAX_ACCESSORIES, now: Date.now() }) };
  });
}

/** What one bridge would hear. Its entries may have been written since the devices were asked. */
function answersFor(settings: Settings, surveyed: Surveyed): Answers {
  const { answers, announced, secureUnits } = surveyed;
  const units = [...unitsReachedBy(settings.entries, surveyed).values()];
  const ofUnits = new Map<string, Address>(
    [...secureUnits.values(), ...units].map((unit) => [formatEndpoint(unit), unit]),
  );
  const announcedSerials = new Set(announced.map(({ serial }) => serial));
  const ranges = settings.scan.map(parseRange);
  const wouldBeFound = ({ serial, host, port }: Unit): boolean => {
    // It answers only through an entry.
    if (isSecureHost(host)) {
      return false;
    }
    const ip = ipToNumber(host);
    const isScanned = ranges.some((range) => range.port === port && ip >= range.first && ip <= range.last);
    return isScanned || (settings.discover && announcedSerials.has(serial));
  };
  return {
    units: new Map(units.map((unit) => [unit.serial, { ...unit, wasFound: wouldBeFound(unit) }])),
    addresses: new Map(settings.entries.map(({ key }) => [key, answers.addresses.get(key) ?? ofUnits.get(key) ?? {}])),
    awaited: { keys: new Set(), serials: new Set() },
    hasSearched: true,
  };
}

/** `names` are those of the blocks. */
export function previewOf(
  bridges: readonly PlannedBridge[],
  { orphans }: Setup,
  names: readonly string[],
): BridgePlan[] {
  const previews = bridges.map(({ blocks, plan, cacheProblem }): BridgePlan => {
    const [block = 0] = blocks;
    const notices = plan.remarks.map(toNotice);
    if (blocks.length > 1) {
      notices.push({ kind: 'sharedBridge', values: {} });
    }
    if (cacheProblem !== undefined) {
      notices.push({ kind: 'badCache', values: { problem: cacheProblem } });
    }
    return {
      name: blocks.map((index) => names[index]).join(' + '),
      changes: plan.steps.flatMap((step) => changesOf(step, block)),
      notices,
      total: plan.steps.filter(({ fate }) => fate.action !== 'remove').length,
    };
  });
  const ofOrphans = orphans.map(({ context }): Change => ({
    action: 'remove',
    name: context.name,
    block: 0,
    reason: 'otherBridge',
  }));
  return ofOrphans.length > 0
    ? [...previews, { name: 'Homebridge', changes: ofOrphans, notices: [], total: 0 }]
    : previews;
}

function changesOf(step: PlannedStep, block: number): Change[] {
  const { fate, context, cached } = step;
  if (!cached) {
    return [{ action: 'add', name: context.name, block }];
  }
  const common = { name: cached.context.name, block };
  if (fate.action === 'remove') {
    return [{ ...common, action: 'remove', reason: fate.reason }];
  }
  if (fate.action === 'retire') {
    const until = fate.isHeld ? undefined : removalTimeOf(context);
    const action = isRetired(cached) ? 'retired' : 'retire';
    return [{ ...common, action, reason: fate.reason, until, id: formerSerialOf(cached.uuid) }];
  }

  const { isReinstated, handOver, move } = transitionOf(cached, step);
  const changes: Change[] = [];
  if (isReinstated) {
    changes.push({ ...common, action: 'reinstate' });
  }
  if (handOver) {
    changes.push({ ...common, action: 'handOver', ...handOver });
  }
  if (move) {
    changes.push({ ...common, action: 'move', ...move });
  }
  return changes;
}

function toNotice({ kind, ...fields }: Remark): Notice {
  const asText = (value: string | number | string[]): string =>
    Array.isArray(value) ? value.join(', ') || '–' : String(value);
  const values = Object.entries<string | number | string[]>(fields).map(([key, value]) => [key, asText(value)]);
  return { kind, values: Object.fromEntries(values) as Record<string, string> };
}
