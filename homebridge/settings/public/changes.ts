// What the next restart will do.
import { button, element } from './dom';
import type { BridgePlan, Change } from './listing';
import type { Page } from './page-actions';
import { dateText, t, type TextKey } from './words';

/** What costs scenes comes first. */
const ACTIONS: Change['action'][] = ['remove', 'retire', 'retired', 'handOver', 'move', 'reinstate', 'add'];
export const LOSSES: Change['action'][] = ['remove', 'retire'];
/** A longer list starts folded. */
const MOST_UNFOLDED = 8;

/** "2 to retire, 5 to add" */
export function summaryOf(
  bridges: readonly BridgePlan[],
  actions: Change['action'][] = ACTIONS.filter((each) => each !== 'retired'),
): string {
  const changes = bridges.flatMap((bridge) => bridge.changes);
  const counts = actions.map((action) => ({ action, count: changes.filter((each) => each.action === action).length }));
  const parts = counts.filter(({ count }) => count > 0).map(({ action, count }) => t(`count.${action}`, { count }));
  return parts.join(', ') || t('count.none');
}

export function costsScenes(bridges: readonly BridgePlan[]): boolean {
  return bridges.some(({ changes }) => changes.some(({ action }) => LOSSES.includes(action)));
}

export function renderChanges(bridges: readonly BridgePlan[], page: Page): HTMLElement[] {
  return bridges.map(({ name, changes, notices, total }) => {
    const groups = ACTIONS.map((action) => changes.filter((change) => change.action === action));
    const size = t(changes.length > 0 ? 'changes.total' : 'changes.none', { total });
    return element(
      'div',
      'ssc-bridge',
      bridges.length > 1 ? element('h6', '', name) : '',
      ...notices.map(({ kind, values }) => element('div', 'ssc-problem', t(`notice.${kind}` as TextKey, values))),
      ...groups.flatMap((group) => renderGroup(group, page)),
      element('div', 'ssc-soft', size),
    );
  });
}

function renderGroup(changes: readonly Change[], page: Page): HTMLElement[] {
  const action = changes[0]?.action;
  if (!action) {
    return [];
  }
  const heading = element(
    'summary',
    '',
    element('b', '', t(`count.${action}`, { count: changes.length })),
    ` – ${t(`means.${action}`)}`,
  );
  const items = changes.map((change) => {
    const line = element('span', '', change.name, element('span', 'ssc-soft', detailOf(change)));
    return element('li', '', line, change.id ? removeButton(t('changes.removeNow'), [change], page) : '');
  });
  const removeAll = changes[0]?.id && changes.length > 1 ? removeButton(t('changes.removeAll'), changes, page) : '';
  const group = element('details', `ssc-changes ssc-${action}`, heading, element('ul', '', ...items), removeAll);
  group.open = changes.length <= MOST_UNFOLDED;
  return [group];
}

function detailOf({ action, reason, from, to, until }: Change): string {
  const why = reason && t(`reason.${reason}` as TextKey);
  switch (action) {
    case 'remove':
      return `: ${why}`;
    case 'retire':
    case 'retired':
      return `: ${why}. ${until === undefined ? t('changes.held') : t('changes.until', { date: dateText(until) })}`;
    case 'handOver':
    case 'move':
      return `: ${t(`changes.${action}`, { from, to })}`;
    default:
      return '';
  }
}

function removeButton(text: string, changes: readonly Change[], page: Page): HTMLElement {
  const remove = (): Promise<void> =>
    page.edit((draft) => changes.forEach(({ block, id = '' }) => draft.setExcluded(block, id, true)));
  return button(text, remove, 'ssc-quiet');
}
