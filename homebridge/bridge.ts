import type { API, PlatformAccessory } from 'homebridge';
import { messageOf, printable } from '../src';
import type { Accessory, Dependencies } from './accessories/accessory';
import { build, silence, unbind } from './accessories/build';
import { type Context, readContext } from './context';
import { type Place, PLATFORM, PLUGIN, serialOf } from './names';

const MAX_ACCESSORIES = 149;
// Battery levels change all day, and the cache often lives on an SD card. Homebridge also writes it on its way out.
const SAVE_MS = { soon: 500, lazily: 300_000 };

/** The accessories that Homebridge has from us. */
export class Bridge {
  private readonly accessories = new Map<string, Accessory>();
  /** Cached accessories whose context cannot be read, by UUID. They are taken up again when their device shows. */
  private readonly strays = new Map<string, PlatformAccessory>();
  private readonly around: Dependencies;
  private readonly timers = new Map<keyof typeof SAVE_MS, NodeJS.Timeout>();
  private capacity = MAX_ACCESSORIES;
  private fullLogged = false;

  constructor(
    private readonly api: API,
    around: Pick<Dependencies, 'log' | 'settings' | 'venue'>,
  ) {
    this.around = { ...around, hap: api.hap, save: (lazily) => this.save(lazily) };
  }

  get all(): Accessory[] {
    return [...this.accessories.values()];
  }

  of(serial: string | null | undefined): Accessory[] {
    return this.all.filter(({ context }) => context.serial === serial);
  }

  find(place: Place): Accessory | undefined {
    return this.accessories.get(serialOf(place));
  }

  /** Whether a device has its identify switches inside its other accessories. */
  isGrouped(serial: string): boolean {
    return this.of(serial).some((accessory) => accessory.has(this.api.hap.Service.Switch, 'identify'));
  }

  restore(cached: PlatformAccessory): void {
    const context = readContext(cached.context);
    if (context) {
      return void this.accessories.set(serialOf(context), build(cached, context, this.around));
    }
    this.around.log.warn(
      '%s',
      `The saved details of ${printable(cached.displayName)} cannot be read. It shows "No Response" until its device is found.`,
    );
    silence(cached, this.around);
    this.strays.set(cached.UUID, cached);
  }

  /** Gives nothing if the bridge is full, or would be once `reserved` more microphones have come. */
  add(context: Context, reserved: number): Accessory | undefined {
    const taken = new Set(this.all.map(({ platformAccessory }) => platformAccessory.UUID));
    let uuid = this.api.hap.uuid.generate(`${PLUGIN}:${serialOf(context)}`);
    // A unit that comes back after its accessories were taken over needs new ones.
    while (taken.has(uuid)) {
      uuid = this.api.hap.uuid.generate(uuid);
    }
    const stray = this.strays.get(uuid);
    if (!stray && this.accessories.size + this.strays.size + reserved >= this.capacity) {
      const dispensable =
        context.kind === 'microphone' ? this.all.findLast((each) => each.context.kind === 'identify') : undefined;
      if (!dispensable) {
        return this.full();
      }
      this.remove(dispensable, 'a microphone needs its place on the full bridge');
    }
    const platformAccessory = stray ?? new this.api.platformAccessory(context.name, uuid);
    unbind(platformAccessory);
    platformAccessory.context = context;
    const accessory = build(platformAccessory, context, this.around, this.isGrouped(context.serial));
    if (this.strays.delete(uuid)) {
      this.save();
    } else if (!this.register(platformAccessory)) {
      return context.kind === 'microphone' ? this.add(context, reserved) : undefined;
    }
    this.accessories.set(serialOf(context), accessory);
    this.around.log.info('%s', `Added ${context.name} (${printable(serialOf(context))}).`);
    return accessory;
  }

  /** Builds it again with a changed context. It keeps its ids, and with them its room and its scenes. */
  rebuild({ platformAccessory, context }: Accessory, changes: Partial<Context>): Accessory {
    this.accessories.delete(serialOf(context));
    unbind(platformAccessory);
    const accessory = build(platformAccessory, Object.assign(context, changes), this.around);
    this.accessories.set(serialOf(context), accessory);
    this.save();
    return accessory;
  }

  remove({ context, platformAccessory }: Accessory, reason: string): void {
    this.accessories.delete(serialOf(context));
    this.api.unregisterPlatformAccessories(PLUGIN, PLATFORM, [platformAccessory]);
    this.around.log.info('%s', `Removed ${printable(context.name)}: ${reason}.`);
  }

  save(lazily = false): void {
    const pace = lazily ? 'lazily' : 'soon';
    if (this.timers.has(pace)) {
      return;
    }
    const write = (): void => {
      this.timers.delete(pace);
      this.api.updatePlatformAccessories([
        ...this.all.map(({ platformAccessory }) => platformAccessory),
        ...this.strays.values(),
      ]);
    };
    this.timers.set(pace, setTimeout(write, SAVE_MS[pace]).unref());
  }

  private register(accessory: PlatformAccessory): boolean {
    try {
      this.api.registerPlatformAccessories(PLUGIN, PLATFORM, [accessory]);
      return true;
    } catch (error) {
      // Other plugins count towards the limit too. Homebridge has cached the accessory by now, and would fail on it at its next start.
      try {
        this.api.unregisterPlatformAccessories(PLUGIN, PLATFORM, [accessory]);
      } catch {
        // It leaves the cache first, and only then is found not to be on the bridge.
      }
      if (!messageOf(error).includes(String(MAX_ACCESSORIES))) {
        throw error;
      }
      this.capacity = this.accessories.size + this.strays.size;
      this.full();
      return false;
    }
  }

  private full(): undefined {
    if (!this.fullLogged) {
      this.around.log.warn(
        `HomeKit allows ${MAX_ACCESSORIES} accessories on a bridge, so no more are added. Microphones come first. Split the venue over ` +
          'several bridges: give each its own SennheiserSSC block with its own "rooms" and "_bridge", or leave some out with "bays" or "exclude".',
      );
    }
    this.fullLogged = true;
    return undefined;
  }
}
