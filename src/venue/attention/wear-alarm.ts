import { type BayState, CHECK_LIMITS } from '../state';
import { Latch } from './latch';

/** How far health must recover before a pack counts as sound, and how far cycles may lie apart in one pack. */
const MARGIN = { health: 5, cycles: 3 };
/** A pack may say anything in the moment after a link comes up. */
const HOLD = { riseMs: 2000, fallMs: 0 };

export interface WornPack {
  cycles: number | null;
}

/** The packs that have been called worn, by id. One pack is seen in its microphone and in its bay, and is told once. */
export interface WornPacks {
  get(id: string): WornPack | undefined;
  set(id: string, pack: WornPack): unknown;
  delete(id: string): unknown;
}

/** Tells when the pack in one microphone or bay is worn, unless it has been told of that pack. */
export class WearAlarm {
  readonly latch = new Latch(HOLD);

  constructor(private readonly told: WornPacks) {}

  /** Gives whether to tell now. */
  update(packId: string, { health, cycles }: Pick<BayState, 'health' | 'cycles'>, time: number): boolean {
    if (health !== null) {
      this.updateTold(packId, health, cycles);
    }
    const isWorn = health !== null && health < CHECK_LIMITS.minHealth;
    const isWornAndUntold = isWorn && !this.toldOf(packId, cycles);
    if (this.latch.update(isWornAndUntold, time) !== 'rose') {
      return false;
    }
    this.latch.isOn = false;
    this.told.set(packId, { cycles });
    return true;
  }

  private updateTold(packId: string, health: number, cycles: number | null): void {
    const isSound = health >= CHECK_LIMITS.minHealth + MARGIN.health;
    if (isSound) {
      this.told.delete(packId);
    }
    const told = this.toldOf(packId, cycles);
    if (told && cycles !== null && cycles !== told.cycles) {
      this.told.set(packId, { cycles });
    }
  }

  /** The id may be that of the transmitter, so only the cycles tell one of its packs from another. */
  private toldOf(packId: string, cycles: number | null): WornPack | undefined {
    const told = this.told.get(packId);
    return told && !areFarApart(told.cycles, cycles) ? told : undefined;
  }
}

function areFarApart(cycles: number | null, other: number | null): boolean {
  return cycles !== null && other !== null && Math.abs(cycles - other) > MARGIN.cycles;
}
