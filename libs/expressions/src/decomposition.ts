import type { ASTNode } from '@marcbachmann/cel-js';
import type { ResourceType } from '#catalog';
import { parse } from './parse.js';

/** Whether a relation's members can be looked up one by one. */
function isItemised(type: ResourceType, name: string): boolean {
  const relation = type.relations.get(name);
  return (
    relation !== undefined && !('definition' in relation && ['group', 'match'].includes(relation.definition.spec.kind))
  );
}

function startsFromRelation(node: ASTNode, type: ResourceType): boolean {
  if (node.op === 'id') return isItemised(type, node.args);
  return node.op === 'rcall' && ['filter', 'map'].includes(node.args[0]) && startsFromRelation(node.args[1], type);
}

/**
 * Whether an expression is one of these methods over a relation of its own record, after any filters and maps. Then a
 * change to a few members needs a look at those alone.
 */
export function isOverMembers(source: string, type: ResourceType, methods: string[]): boolean {
  const node = parse(source);
  return node.op === 'rcall' && methods.includes(node.args[0]) && startsFromRelation(node.args[1], type);
}
