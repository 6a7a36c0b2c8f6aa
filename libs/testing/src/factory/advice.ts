import type { RelataProblem } from '#client';
import type { MissingTarget, Step } from './plan.js';
import { namesOf, wordsIn } from './schema.js';

const asOverrides = (names: string[]): string => `{ ${names.map((name) => `${name}: …`).join(', ')} }`;

/** The values of a record that a refusal may be about. */
function suspectsOf({ type, values }: Step, { rule = '', errors }: RelataProblem): string[] {
  if (errors.length > 0) return errors.flatMap(({ path = '' }) => /^(?:fields\.)?(\w+)/.exec(path)?.[1] ?? []);
  if (rule === 'where') {
    return type.fields.flatMap((field) =>
      field.kind === 'ref' && field.where && field.name in values ? field.name : [],
    );
  }
  const words = [type.rules[rule] ?? type.unique[rule] ?? []].flat().flatMap(wordsIn);
  const fields = type.fields.filter((field) => namesOf(field).some((name) => words.includes(name)));
  return [...fields.map(({ name }) => name), ...Object.keys(values).filter((name) => words.includes(name))];
}

export function adviceOnRefusal(requested: string, step: Step, problem: RelataProblem): string {
  const { type, path } = step;
  const suspects = [...new Set(suspectsOf(step, problem))];
  const overrides = asOverrides(suspects.length > 0 ? suspects : Object.keys(step.values));
  const reason = `${problem.message}${problem.rule ? ` (rule ${problem.rule})` : ''}`;
  if (path.length === 0) return `Cannot make ${requested}: ${reason}\nGive overrides that fit: ${overrides}.`;
  return (
    `Cannot make the ${type.name} that ${requested} needs as ${path.join('.')}: ${reason}\n` +
    `Give the override ${asOverrides(path.slice(0, 1))}, or the factory the defaults { ${type.name}: ${overrides} }.`
  );
}

export function adviceOnMissing(requested: string, { path, targets }: MissingTarget): string {
  return (
    `Cannot make ${requested}: ${path.join('.')} needs a record of ${targets.join(' or ')}. None exists, and none ` +
    `can be made first: its required refs go in a circle, or it has commands of its own.\n` +
    `Give the override ${asOverrides(path.slice(0, 1))}, or make the ref optional or loose.`
  );
}
