import type { API, PlatformAccessory } from 'homebridge';
import { messageOf, printable } from '../src';
import type { Accessory, AnyAccessory, Dependencies } from './accessories/accessory';
import { build, refuseEverything, removeHandlers } from './accessories/build';
import { fitIdentifySwitches } from './accessories/identify';
import { isCallingForAttention } from './accessories/room';
import { type Context, type DeviceContext, readContext } from './context';
import { MAX_ACCESSORIES, PLATFORM, PLUGIN } from './names';
import type { Cached, PlannedStep } from './plan/types';

// Battery levels change all day, and the cache often lives on an SD card. Homebridge also writes it on its way out.
const SAVE_MS = { soon: 500, eventually: 300_000 };

/** The accessories that Homebridge has from us. */
export class Bridge {
  /** Less than the limit if other plugins have taken some of it. */
  capacity = MAX_ACCESSORIES;
  /** By UUID, as all here. */
  private readonly accessories = new Map<string, AnyAccessory>();
  /** What the last plan has said of each. */
  private readonly steps = new Map<string, PlannedStep>();
  /** Cached accessories whose context cannot be read. They are taken up again when their device shows. */
  private readonly unreadable = new Map<string, PlatformAccessory>();
  private readonly dependencies: Dependencies;
  /** The delays after which the cache is going to be written. */
  private readonly savesDue = new Set<number>();

  constructor(
    private readonly api: API,
    dependencies: Pick<Dependencies, 'log' | 'settings' | 'commands'>,
  ) {
    this.dependencies = { ...dependencies, hap: api.hap, cache: this };
  }

  get cache(): Cached[] {
    return [...this.accessories].map(([uuid, accessory]) => ({
      uuid,
      context: accessory.context,
      isGrouped: this.isGrouped(accessory),
    }));
  }

  get contexts(): Context[] {
    return [...this.accessories.values()].map(({ context }) => context);
  }

  get planned(): { accessory: AnyAccessory; step: PlannedStep }[] {
    return [...this.accessories].flatMap(([uuid, accessory]) => {
      const step = this.steps.get(uuid);
      return step ? { accessory, step } : [];
    });
  }

  stepOf(uuid: string): PlannedStep | undefined {
    return this.steps.get(uuid);
  }

  hadLowBattery(serial: string | null, channel: number): boolean {
    return this.contexts.some((context) =>
      context.kind === 'room'
        ? context.lowBatteries.some((low) => low.serial === serial && low.channel === channel)
        : context.low && context.serial === serial && context.number === channel,
    );
  }

  /** Whether the sensor of the unit's room is open. */
  hadAttention(serial: string | null): boolean {
    const holdsIt = ({ context }: AnyAccessory): boolean =>
      context.kind === 'room' && context.members.some((member) => member.serial === serial);
    return [...this.accessories.values()].filter(holdsIt).some(isCallingForAttention);
  }

  restore(cached: PlatformAccessory): void {
    const { dependencies } = this;
    const context = readContext(cached.context);
    if (context) {
      this.accessories.set(cached.UUID, build(cached, context, dependencies));
      return;
    }
    const name = printable(cached.displayName);
    dependencies.log.warn(
      '%s',
      `The saved details of ${name} cannot be read. It shows "No Response" until its device is found.`,
    );
    refuseEverything(cached, dependencies);
    this.unreadable.set(cached.UUID, cached);
  }

  /** Gives the steps that have been carried out, each with the context that its accessory had before. */
  carryOut(steps: readonly PlannedStep[]): PlannedStep[] {
    // An accessory that got the UUID of one that has just gone would get its scenes too.
    const takenUuids = new Set(this.accessories.keys());
    const done = steps.flatMap((step) => (step.cached ? this.change(step, step.cached) : []));
    for (const step of steps.filter(({ cached }) => !cached)) {
      const isAdded = this.accessories.size < this.capacity && this.add(step, takenUuids);
      if (isAdded) {
        done.push(step);
      }
    }
    return done;
  }

  saveSoon(): void {
    this.saveAfter(SAVE_MS.soon);
  }

  saveEventually(): void {
    this.saveAfter(SAVE_MS.eventually);
  }

  private change(step: PlannedStep, cached: Cached): PlannedStep {
    const { uuid } = cached;
    const accessory = this.accessories.get(uuid) as AnyAccessory;
    const former = { ...accessory.context };
    if (step.fate.action === 'remove') {
      this.accessories.delete(uuid);
      this.steps.delete(uuid);
      this.api.unregisterPlatformAccessories(PLUGIN, PLATFORM, [accessory.platformAccessory]);
    } else {
      this.steps.set(uuid, step);
      this.update(accessory, step);
    }
    return { ...step, cached: { ...cached, context: former } } as PlannedStep;
  }

  /** It keeps its ids, and with them its room and its scenes. */
  private update(accessory: AnyAccessory, { context: next, serialNumber }: PlannedStep): void {
    const { context, platformAccessory } = accessory;
    const former = { ...context };
    if (JSON.stringify(former) === JSON.stringify(next) && accessory.serialNumber === serialNumber) {
      return;
    }
    accessory.rename(next);
    Object.assign(context, next);
    if (former.kind === 'identify') {
      fitIdentifySwitches(accessory as Accessory<unknown>, former.switches);
    } else if (servicesOf(former) !== servicesOf(next)) {
      removeHandlers(platformAccessory);
      this.accessories.set(platformAccessory.UUID, build(platformAccessory, context, this.dependencies));
    }
    this.accessories.get(platformAccessory.UUID)?.describe(serialNumber);
    this.saveSoon();
  }

  /** Gives whether it has been added. */
  private add(step: PlannedStep, takenUuids: Set<string>): boolean {
    const context = { ...step.context };
    const siblingsAreGrouped = context.kind !== 'room' && this.hasGroupedIdentify(context);
    // The plan cannot see the switches inside an accessory whose context was unreadable until just now.
    if (context.kind === 'identify' && siblingsAreGrouped && !this.dependencies.settings.identifySwitches) {
      return false;
    }
    const uuid = this.freeUuidFor(step.serialNumber, takenUuids);
    const unreadable = this.unreadable.get(uuid);
    const platformAccessory = unreadable ?? new this.api.platformAccessory(context.name, uuid);
    removeHandlers(platformAccessory);
    platformAccessory.context = context;
    const accessory = build(platformAccessory, context, this.dependencies, { siblingsAreGrouped });
    if (unreadable) {
      this.unreadable.delete(uuid);
      this.saveSoon();
    } else if (!this.register(platformAccessory)) {
      return false;
    }
    takenUuids.add(uuid);
    this.accessories.set(uuid, accessory);
    this.steps.set(uuid, step);
    return true;
  }

  private isGrouped(accessory: AnyAccessory): boolean {
    return accessory.has(this.api.hap.Service.Switch, 'identify');
  }

  /** Whether a device has its identify switches inside its other accessories. */
  private hasGroupedIdentify({ serial }: DeviceContext): boolean {
    const isOfUnit = ({ context }: AnyAccessory): boolean => context.kind !== 'room' && context.serial === serial;
    return [...this.accessories.values()].filter(isOfUnit).some((accessory) => this.isGrouped(accessory));
  }

  private saveAfter(delayMs: number): void {
    if (this.savesDue.has(delayMs)) {
      return;
    }
    this.savesDue.add(delayMs);
    setTimeout(() => {
      this.savesDue.delete(delayMs);
      const readable = [...this.accessories.values()].map(({ platformAccessory }) => platformAccessory);
      this.api.updatePlatformAccessories([...readable, ...this.unreadable.values()]);
    }, delayMs).unref();
  }

  /** A unit that comes back after its accessories were taken over needs other UUIDs than it had. */
  private freeUuidFor(serialNumber: string, taken: ReadonlySet<string>): string {
    let uuid = this.api.hap.uuid.generate(`${PLUGIN}:${serialNumber}`);
    while (taken.has(uuid)) {
      uuid = this.api.hap.uuid.generate(uuid);
    }
    return uuid;
  }

  /** Gives false if the bridge turns out to be full, since other plugins count towards the limit too. */
  private register(accessory: PlatformAccessory): boolean {
    try {
      this.api.registerPlatformAccessories(PLUGIN, PLATFORM, [accessory]);
      return true;
    } catch (error) {
      this.dropFromCache(accessory);
      if (!namesTheLimit(error)) {
        throw error;
      }
      this.capacity = this.accessories.size;
      return false;
    }
  }

  /** Homebridge caches an accessory before it finds that it cannot take it, and would fail on it at its next start. */
  private dropFromCache(accessory: PlatformAccessory): void {
    try {
      this.api.unregisterPlatformAccessories(PLUGIN, PLATFORM, [accessory]);
    } catch {
      // It leaves the cache first, and only then is found not to be on the bridge.
    }
  }
}

/** The same for two contexts that give an accessory the same services. */
function servicesOf(context: Context): string {
  return `${context.hasMute} ${context.kind !== 'room' && context.hasBattery}`;
}

/** HAP gives this error no code and no class, and a plugin cannot count the accessories of others. The number is all there is. */
function namesTheLimit(error: unknown): boolean {
  return messageOf(error).includes(String(MAX_ACCESSORIES));
}
