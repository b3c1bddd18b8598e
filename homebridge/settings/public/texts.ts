import type { Block, Placement, Position } from './listing';

const SOURCES = { entry: 'its entry', inventory: 'the inventory', discovery: 'discovery', scan: 'the scan' };

const REASONS_FOR_LEAVING_OUT = {
  excluded: 'it is excluded',
  room: 'its room is not among the chosen rooms',
  bays: 'bays get no accessories',
};

export function blockName(blocks: Block[], index: number): string {
  const name = blocks[index]?.name;
  return typeof name === 'string' ? name : `Block ${index + 1}`;
}

/** Whether a device is in HomeKit, and why. */
export function placementText({ block, through, leftOut, replaces }: Placement, blocks: Block[]): string {
  if (leftOut) {
    return `Not in HomeKit: ${REASONS_FOR_LEAVING_OUT[leftOut]}`;
  }
  if (block === undefined || through === undefined) {
    return 'Not in HomeKit';
  }
  const text = `In HomeKit through ${SOURCES[through]} in "${blockName(blocks, block)}"`;
  return replaces ? `${text}, in place of ${replaces}` : text;
}

function stateText({ bay, present, battery, hasBattery }: Position): string {
  if (present === false) {
    return bay ? 'empty' : 'off';
  }
  if (!hasBattery) {
    return 'wired';
  }
  return battery === null ? 'level unknown' : `${battery} %`;
}

export function positionText(position: Position): string {
  const { bay, number, name } = position;
  const title = bay ? `Bay ${number}` : `${number}. ${name ?? 'Microphone'}`;
  return `${title}: ${stateText(position)}`;
}
