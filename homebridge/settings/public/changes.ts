// What the next restart will do.
import type { Page } from './card';
import { button, element } from './dom';
import type { BridgePlan, Change } from './listing';
import { dateText, t, type TextKey } from './words';

/** What costs scenes comes first. */
const ACTIONS: Change['action'][] = ['remove', 'retire', 'handOver', 'move', 'reinstate', 'add'];
/** A longer list starts folded. */
const MOST_UNFOLDED = 8;

/** "2 to retire, 5 to add" */
export function summaryOf(bridges: readonly BridgePlan[]): string {
  const changes = bridges.flatMap((bridge) => bridge.changes);
  const counts = ACTIONS.map((action) => ({ action, count: changes.filter((each) => each.action === action).length }));
  const parts = counts.filter(({ count }) => count > 0).map(({ action, count }) => t(`count.${action}`, { count }));
  return parts.join(', ') || t('count.none');
}

export function costsScenes(bridges: readonly BridgePlan[]): boolean {
  return bridges.some(({ changes }) => changes.some(({ action }) => action === 'remove' || action === 'retire'));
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
    return element('li', '', line, action === 'retire' ? removeButton(t('changes.removeNow'), [change], page) : '');
  });
  const removeAll =
    action === 'retire' && changes.length > 1 ? removeButton(t('changes.removeAll'), changes, page) : '';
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
