import { UNKNOWN_FAMILY } from '../../catalog/products';
import type { Identity } from '../../connection/identity';
import type { Status } from '../../connection/info';
import { meansBusy, meansNoSuchAddress } from '../../protocol/codes';
import { invalid, isRefusal, type SscError, toSscError } from '../../protocol/error';
import type { Value } from '../../protocol/value';
import type { CallOptions } from '../call';
import type { SetOptions } from '../types';

/** As many as one request holds, so that each has a whole deadline on a slow link. */
const AT_A_TIME = 4;
const TRIES = 3;

/** What backup, compare and restore need of a device. */
export interface SettingsDevice {
  readonly status: Status;
  whenIdentified(): Promise<Identity>;
  read(address: string, options: CallOptions): Promise<Value>;
  write(address: string, value: Value, options: CallOptions): Promise<unknown>;
  explain(cause: unknown, address?: string): SscError;
}

/** `gap` says why a setting has no value. */
type Setting = { value: Value; gap?: undefined } | { value: null; gap: string };

/** The unit that answered first. Every call names its serial, so that nothing of another gets into a backup. */
export class Unit {
  private readonly serial: string | undefined;

  /** Throws if the settings of its family are not known. */
  static async of(device: SettingsDevice): Promise<Unit> {
    const identity = await device.whenIdentified();
    if (identity.catalog.family === UNKNOWN_FAMILY) {
      const model = identity.info.model ?? 'device like this';
      throw device.explain(invalid(`The settings of a ${model} are not known.`, 'Use get and set for it.'));
    }
    return new Unit(device, identity);
  }

  private constructor(
    readonly device: SettingsDevice,
    readonly identity: Identity,
  ) {
    this.serial = identity.info.serial ?? undefined;
  }

  /** A refusal is a gap. Silence is not, and throws: work that was cut short must not look complete. */
  async readAll(addresses: readonly string[]): Promise<Map<string, Setting>> {
    const settings = new Map<string, Setting>();
    for (let start = 0; start < addresses.length; start += AT_A_TIME) {
      const batch = addresses.slice(start, start + AT_A_TIME);
      const read = await Promise.all(batch.map(async (address) => ({ address, setting: await this.read(address) })));
      for (const { address, setting } of read) {
        settings.set(address, setting);
      }
    }
    return settings;
  }

  async write(address: string, value: Value, { allowDisruptive }: SetOptions): Promise<void> {
    await this.device.write(address, value, { serial: this.serial, allowDisruptive });
  }

  private async read(address: string, triesLeft = TRIES): Promise<Setting> {
    try {
      const value = await this.device.read(address, { serial: this.serial });
      return value === null ? { value, gap: 'its transmitter is off, or has no such setting' } : { value };
    } catch (cause) {
      const error = toSscError(cause);
      const isTemporary = error.code === 'timeout' || meansBusy(error.code);
      if (isTemporary && triesLeft > 1) {
        return this.read(address, triesLeft - 1);
      }
      if (isTemporary || !isRefusal(error)) {
        throw error;
      }
      const gap = meansNoSuchAddress(error.code)
        ? 'this firmware does not have it'
        : `the device answers error ${error.code}`;
      return { value: null, gap };
    }
  }
}
