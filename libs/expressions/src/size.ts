import { RawNode } from 'kysely';
import type { Sql } from '#database';
import { refuse } from './expression-error.js';

const MAX_NODES = 50_000;
const sizes = new WeakMap<object, number>();

function sizeOf(node: ReturnType<Sql['toOperationNode']>['parameters'][number]): number {
  if (!RawNode.is(node)) return 1;
  let size = sizes.get(node);
  if (size === undefined) sizes.set(node, (size = node.parameters.reduce((sum, child) => sum + sizeOf(child), 1)));
  return size;
}

/** Some SQL repeats its operand, so a short expression could stand for more than can be written out. */
export function checkSize(fragment: Sql): void {
  if (sizeOf(fragment.toOperationNode()) > MAX_NODES) refuse('is too complex; take fewer steps through relations');
}
