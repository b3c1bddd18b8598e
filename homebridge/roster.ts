import type { API, Logging, PlatformAccessory } from 'homebridge';
import { messageOf, printable } from '../src';
import { buildTile, silence } from './accessories/build';
import type { Surroundings, Tile } from './accessories/tile';
import type { Settings } from './config';
import { type Context, readContext } from './context';
import { type Place, PLATFORM, PLUGIN, serialOf } from './names';

const MAX_ACCESSORIES = 149;
// Battery levels change all day, and the cache often lives on an SD card. Homebridge also writes it on its way out.
const SAVE_MS = { soon: 500, lazily: 300_000 };

/** The accessories that Homebridge has from us. */
export class Roster {
  private readonly tiles = new Map<string, Tile>();
  /** Cached accessories whose context cannot be read, by UUID. They are taken up again when their device shows. */
  private readonly strays = new Map<string, PlatformAccessory>();
  private readonly around: Surroundings;
  private readonly timers = new Map<keyof typeof SAVE_MS, NodeJS.Timeout>();
  private capacity = MAX_ACCESSORIES;
  private fullLogged = false;

  constructor(
    private readonly api: API,
    private readonly log: Logging,
    settings: Settings,
  ) {
    this.around = { hap: api.hap, log, settings, save: (lazily) => this.save(lazily) };
  }

  get all(): Tile[] {
    return [...this.tiles.values()];
  }

  find(place: Place): Tile | undefined {
    return this.tiles.get(serialOf(place));
  }

  restore(accessory: PlatformAccessory): void {
    const context = readContext(accessory.context);
    if (context) this.tiles.set(serialOf(context), buildTile(accessory, context, this.around));
    else {
      this.log.warn(
        '%s',
        `The saved details of ${printable(accessory.displayName)} cannot be read. It shows "No Response" until its device is found.`,
      );
      silence(accessory, this.around);
      this.strays.set(accessory.UUID, accessory);
    }
  }

  /** Gives nothing if the bridge is full. */
  add(context: Context): Tile | undefined {
    const uuid = this.api.hap.uuid.generate(`${PLUGIN}:${serialOf(context)}`);
    const stray = this.strays.get(uuid);
    if (!stray && this.tiles.size + this.strays.size >= this.capacity) return this.full();
    const accessory = stray ?? new this.api.platformAccessory(context.name, uuid);
    for (const { characteristics } of stray?.services.slice(1) ?? [])
      for (const each of characteristics) each.removeOnGet().removeOnSet();
    accessory.context = context;
    const tile = buildTile(accessory, context, this.around);
    if (this.strays.delete(uuid)) this.save();
    else if (!this.register(accessory)) return undefined;
    this.tiles.set(serialOf(context), tile);
    this.log.info('%s', `Added ${context.name} (${printable(serialOf(context))}).`);
    return tile;
  }

  remove(tile: Tile, reason: string): void {
    this.tiles.delete(serialOf(tile.context));
    this.api.unregisterPlatformAccessories(PLUGIN, PLATFORM, [tile.accessory]);
    this.log.info('%s', `Removed ${printable(tile.context.name)}: ${reason}.`);
  }

  save(lazily = false): void {
    const pace = lazily ? 'lazily' : 'soon';
    if (this.timers.has(pace)) return;
    const write = (): void => {
      this.timers.delete(pace);
      this.api.updatePlatformAccessories([...this.all.map(({ accessory }) => accessory), ...this.strays.values()]);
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
      if (!messageOf(error).includes(String(MAX_ACCESSORIES))) throw error;
      this.capacity = this.tiles.size + this.strays.size;
      this.full();
      return false;
    }
  }

  private full(): undefined {
    if (!this.fullLogged) {
      this.log.warn(
        `HomeKit allows ${MAX_ACCESSORIES} accessories on a bridge, so no more are added. Split the venue over several bridges: ` +
          'give each its own SennheiserSSC block with its own "devices" and "_bridge", or leave some out with "exclude".',
      );
    }
    this.fullLogged = true;
    return undefined;
  }
}
