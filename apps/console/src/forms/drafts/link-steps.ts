import { changedFields, type LinkDraft, type OrderDraft, orderKeyOf } from './drafts.js';
import { type Move, movesOf } from './moves.js';
import { type Place, placeOf, type Planning, refAfterSave, refsIn, type Step, valuesOf } from './step.js';

type Ends = Pick<LinkDraft, 'source' | 'target' | 'relation' | 'isSymmetric'> & Place;

function stepOf(planning: Planning, name: 'Link' | 'Unlink', link: Ends, more: Step['input'] = {}): Step {
  const { source, target, relation } = link;
  const [from, to] = [source, target].map((key) => refAfterSave(planning, key));
  return {
    name,
    input: { from, relation: relation.field, to, ...more },
    place: placeOf(link),
    subject: source,
    names: [source, target],
    after: [],
    spreads: link.isSymmetric,
  };
}

/** A period is ended by `Unlink`, and one that ends on its first day is removed. */
function stepsOfLink(planning: Planning, link: LinkDraft): Step[] {
  const isPeriod = link.relation.kind === 'period';
  if (link.isRemoved) return [stepOf(planning, 'Unlink', link, isPeriod ? { end: link.base?.start } : {})];

  const changed = changedFields(planning.catalog, link);
  const dates = changed.filter(({ name }) => isPeriod && (name === 'start' || name === 'end'));
  const fields = changed.filter((field) => !dates.includes(field));
  const { start, end } = valuesOf(planning, link, dates);
  const steps: Step[] = [];
  if (!link.base || fields.length > 0 || start) {
    const step = stepOf(planning, 'Link', link, {
      ...(fields.length > 0 && { fields: valuesOf(planning, link, fields) }),
      ...(isPeriod && { start: start ?? link.base?.start }),
    });
    steps.push({ ...step, names: [...step.names, ...refsIn(link, fields)] });
  }
  return end ? [...steps, { ...stepOf(planning, 'Unlink', link, { end }), after: steps }] : steps;
}

const isIn = (link: LinkDraft, { source, relation }: Pick<OrderDraft, 'source' | 'relation'>): boolean =>
  orderKeyOf(link.source, link.relation) === orderKeyOf(source, relation);

/** Each move shares one `Link` with the other changes to its link. */
function stepsOfOrder(planning: Planning, order: OrderDraft, links: LinkDraft[]): Step[] {
  const linkTo = (target: string): LinkDraft | undefined => links.find((link) => link.target === target);
  const isThere = (target: string): boolean =>
    !planning.drafts.records.get(target)?.isRemoved &&
    !linkTo(target)?.isRemoved &&
    (order.stored.includes(target) || linkTo(target) !== undefined);
  const moves = movesOf({ ...order, wanted: order.wanted.filter(isThere) });
  const moved = ({ target, before }: Move): Step => {
    const link = linkTo(target);
    const ends = { ...order, target, isSymmetric: false, key: JSON.stringify(order.path) };
    const step = (link && stepsOfLink(planning, link)[0]) ?? stepOf(planning, 'Link', ends);
    return { ...step, input: { ...step.input, before: before && refAfterSave(planning, before) } };
  };
  const unmoved = links.filter(({ target }) => !moves.some((move) => move.target === target));
  return [...moves.map(moved), ...unmoved.flatMap((link) => stepsOfLink(planning, link))];
}

/** Links go as early as they can, to make room under `max`, but `min` may need their replacements first. */
function keepMinimum(steps: Step[], links: LinkDraft[]): void {
  const stepsOf = (some: LinkDraft[]): Step[] =>
    some.flatMap(({ key }) => steps.find(({ place }) => place.key === key) ?? []);
  for (const link of links.filter(({ isRemoved, relation }) => isRemoved && relation.min)) {
    const siblings = links.filter((other) => isIn(other, link));
    const earlier = siblings.filter(({ isRemoved }) => isRemoved).indexOf(link);
    const needed = Math.max(0, earlier + 1 - (link.spare ?? 0));
    stepsOf([link])[0]?.after.push(...stepsOf(siblings.filter(({ base }) => !base).slice(0, needed)));
  }
}

export function linkSteps(planning: Planning): Step[] {
  const { records } = planning.drafts;
  const isLive = (key: string): boolean => !records.get(key)?.isRemoved;
  const links = [...planning.drafts.links.values()].filter(({ source, target }) => isLive(source) && isLive(target));
  const orders = [...planning.drafts.orders.values()].filter(({ source }) => isLive(source));
  const linksIn = (order: OrderDraft): LinkDraft[] => links.filter((link) => isIn(link, order));
  const steps = [
    ...orders.flatMap((order) => stepsOfOrder(planning, order, linksIn(order))),
    ...links
      .filter((link) => !orders.some((order) => isIn(link, order)))
      .flatMap((link) => stepsOfLink(planning, link)),
  ];
  keepMinimum(steps, links);
  return steps;
}
