import { type Block, blockName, type Card, type Position } from './listing';
import { t } from './words';

/** It has accessories, or a room's accessory has it, or will once Homebridge has been restarted. */
export function isInHomeKit({ status }: Card): boolean {
  return ['inHomeKit', 'toBeAdded', 'inItsRoom', 'onceItAnswers', 'withoutUnit'].includes(status);
}

/** Whether a device is in HomeKit, and why. */
export function statusText({ status, through, source }: Card, blocks: Block[]): string {
  const how = through && t(`through.${through}`);
  const inBlock = blocks.length > 1 && source ? t('inBlock', { how, block: blockName(blocks, source.block) }) : how;
  return t(`status.${status}`, { how: inBlock });
}

function stateText({ bay, present, battery, hasBattery }: Position): string {
  if (present === false) {
    return t(bay ? 'position.empty' : 'position.off');
  }
  if (!hasBattery) {
    return t('position.wired');
  }
  return battery === null ? t('position.unknown') : `${battery} %`;
}

export function positionText(position: Position): string {
  const { bay, number, name } = position;
  const title = bay ? t('position.bay', { number }) : `${number}. ${name ?? t('position.microphone')}`;
  return `${title}: ${stateText(position)}`;
}
