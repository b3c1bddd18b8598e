import type { API, PlatformAccessory } from 'homebridge';
import { messageOf, printable } from '../src';
import type { Accessory, Dependencies } from './accessories/accessory';
import { build, refuseEverything, removeHandlers } from './accessories/build';
import { type Context, readContext } from './context';
import { type Place, PLATFORM, PLUGIN, serialOf } from './names';

const MAX_ACCESSORIES = 149;
// Battery levels change all day, and the cache often lives on an SD card. Homebridge also writes it on its way out.
const SAVE_MS = { soon: 500, eventually: 300_000 };

/** The accessories that Homebridge has from us. */
export class Bridge {
  /** By `serialOf`. */
  private readonly accessories = new Map<string, Accessory>();
  /** Cached accessories whose context cannot be read, by UUID. They are taken up again when their device shows. */
  private readonly unreadable = new Map<string, PlatformAccessory>();
  private readonly dependencies: Dependencies;
  /** The delays after which the cache is going to be written. */
  private readonly savesDue = new Set<number>();
  /** Less than the limit if other plugins have taken some of it. */
  private capacity = MAX_ACCESSORIES;
  private hasWarnedOfFull = false;

  constructor(
    private readonly api: API,
    dependencies: Pick<Dependencies, 'log' | 'settings' | 'venue'>,
  ) {
    this.dependencies = { ...dependencies, hap: api.hap, cache: this };
  }

  get all(): Accessory[] {
    return [...this.accessories.values()];
  }

  /** One context for each unit that has accessories. */
  get units(): Context[] {
    const bySerial = new Map(this.all.map(({ context }) => [context.serial, context]));
    return [...bySerial.values()];
  }

  private get size(): number {
    return this.accessories.size + this.unreadable.size;
  }

  of(serial: string): Accessory[] {
    return this.all.filter(({ context }) => context.serial === serial);
  }

  find(place: Place): Accessory | undefined {
    return this.accessories.get(serialOf(place));
  }

  /** Whether a device has its identify switches inside its other accessories. */
  hasGroupedIdentify(serial: string): boolean {
    return this.of(serial).some((accessory) => accessory.has(this.api.hap.Service.Switch, 'identify'));
  }

  restore(cached: PlatformAccessory): void {
    const { dependencies } = this;
    const context = readContext(cached.context);
    if (context) {
      this.accessories.set(serialOf(context), build(cached, context, dependencies));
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

  /** Gives nothing if the bridge is full, or would be once `reserved` more microphones have come. */
  add(context: Context, reserved: number): Accessory | undefined {
    const uuid = this.freeUuidFor(context);
    const cached = this.unreadable.get(uuid);
    if (!cached) {
      const hasSpace = this.makeSpaceFor(context, reserved);
      if (!hasSpace) {
        return undefined;
      }
    }
    const platformAccessory = cached ?? new this.api.platformAccessory(context.name, uuid);
    removeHandlers(platformAccessory);
    platformAccessory.context = context;
    const accessory = build(platformAccessory, context, this.dependencies, {
      siblingsAreGrouped: this.hasGroupedIdentify(context.serial),
    });
    if (cached) {
      this.unreadable.delete(uuid);
      this.saveSoon();
    } else {
      const isRegistered = this.register(platformAccessory);
      // The capacity is known now, so on a second try a microphone takes the place of something else.
      if (!isRegistered) {
        return context.kind === 'microphone' ? this.add(context, reserved) : undefined;
      }
    }
    this.accessories.set(serialOf(context), accessory);
    this.dependencies.log.info('%s', `Added ${context.name} (${printable(serialOf(context))}).`);
    return accessory;
  }

  /** Builds it again with a changed context. It keeps its ids, and with them its room and its scenes. */
  rebuild({ platformAccessory, context }: Accessory, changes: Partial<Context>): Accessory {
    this.accessories.delete(serialOf(context));
    removeHandlers(platformAccessory);
    Object.assign(context, changes);
    const accessory = build(platformAccessory, context, this.dependencies);
    this.accessories.set(serialOf(context), accessory);
    this.saveSoon();
    return accessory;
  }

  remove({ context, platformAccessory }: Accessory, reason: string): void {
    this.accessories.delete(serialOf(context));
    this.api.unregisterPlatformAccessories(PLUGIN, PLATFORM, [platformAccessory]);
    this.dependencies.log.info('%s', `Removed ${printable(context.name)}: ${reason}.`);
  }

  saveSoon(): void {
    this.saveAfter(SAVE_MS.soon);
  }

  saveEventually(): void {
    this.saveAfter(SAVE_MS.eventually);
  }

  private saveAfter(delayMs: number): void {
    if (this.savesDue.has(delayMs)) {
      return;
    }
    this.savesDue.add(delayMs);
    setTimeout(() => {
      this.savesDue.delete(delayMs);
      const readable = this.all.map(({ platformAccessory }) => platformAccessory);
      this.api.updatePlatformAccessories([...readable, ...this.unreadable.values()]);
    }, delayMs).unref();
  }

  /** A unit that comes back after its accessories were taken over needs other UUIDs than it had. */
  private freeUuidFor(place: Place): string {
    const taken = new Set(this.all.map(({ platformAccessory }) => platformAccessory.UUID));
    let uuid = this.api.hap.uuid.generate(`${PLUGIN}:${serialOf(place)}`);
    while (taken.has(uuid)) {
      uuid = this.api.hap.uuid.generate(uuid);
    }
    return uuid;
  }

  /** On a full bridge, a microphone takes the place of some identify switches. Gives whether there is room. */
  private makeSpaceFor({ kind }: Place, reserved: number): boolean {
    if (this.size + reserved < this.capacity) {
      return true;
    }
    const dispensable = this.all.findLast(({ context }) => context.kind === 'identify');
    if (kind !== 'microphone' || !dispensable) {
      this.warnOfFull();
      return false;
    }
    this.remove(dispensable, 'a microphone needs its place on the full bridge');
    return true;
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
      this.capacity = this.size;
      this.warnOfFull();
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

  private warnOfFull(): void {
    if (this.hasWarnedOfFull) {
      return;
    }
    this.hasWarnedOfFull = true;
    this.dependencies.log.warn(
      `HomeKit allows ${MAX_ACCESSORIES} accessories on a bridge, so no more are added. Microphones come first. Split the venue over ` +
        'several bridges: give each its own SennheiserSSC block with its own "rooms" and "_bridge", or leave some out with "bays" or "exclude".',
    );
  }
}

/** HAP gives this error no code and no class, and a plugin cannot count the accessories of others. The number is all there is. */
function namesTheLimit(error: unknown): boolean {
  return messageOf(error).includes(String(MAX_ACCESSORIES));
}
