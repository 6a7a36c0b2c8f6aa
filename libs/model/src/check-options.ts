import {
  type Catalog,
  type DeclaredField,
  isComputed,
  isDeclared,
  isPersonal,
  type RelationDefinition,
  type ResourceType,
} from '#catalog';
import { type InputError, suggest, typeOf } from '#common';
import { boundsOf, inputSchemaOf, isBelow, refIn } from '#fields';

type Report = (option: string, message: string) => void;

function checkOtherField(type: ResourceType, field: DeclaredField, option: string, name: string, report: Report): void {
  const other = type.field(name);
  if (!other || !isDeclared(other))
    report(
      option,
      `names the unknown field ${name}${suggest(
        name,
        type.declaredFields.map((own) => own.name),
      )}`,
    );
  else if (other.name !== name) report(option, `must use the field's own name, ${other.name}`);
  else if (other === field || other.multiple || isComputed(other) || ['json', 'sequence'].includes(other.kind))
    report(option, `cannot be ${name}; name another field with a single value that is not computed`);
  else if (option === 'per' && isPersonal(other))
    report(option, 'cannot be a personal field, since its counters outlive an erasure');
}

function checkRef(catalog: Catalog, type: ResourceType, field: DeclaredField, report: Report): void {
  const { spec } = field;
  if (spec.kind !== 'ref') return;
  if (spec.onDelete === 'clear' && spec.required) report('onDelete', 'cannot clear a required field');
  if (spec.onDelete === 'cascade' && !type.isDeclared)
    report('onDelete', `cannot cascade, since no ${type.name} is ever deleted`);
  if (spec.pinned && spec.loose) report('pinned', 'needs a target to freeze, so the ref cannot be loose too');
  if (spec.pinned && field.to?.some((to) => catalog.describedBy(`_${to}`))) report('pinned', 'cannot freeze a tally');
  if (spec.personal && (spec.onDelete === 'clear' || spec.onDelete === 'cascade'))
    report(
      'onDelete',
      "must be restrict or keep in a personal ref, since the target's delete would name this record for good",
    );
  if (typeof spec.default !== 'string') return;
  const named = catalog.find(typeOf(refIn(catalog, field, spec.default) ?? '/'));
  if (!named?.family.some((one) => one.fits(field)))
    report('default', `must be a ref to ${String(field.to?.join(' or '))}`);
}

function checkField(catalog: Catalog, type: ResourceType, field: DeclaredField, report: Report): void {
  const { spec } = field;
  const { min, max } = boundsOf(spec);
  if (min !== undefined && max !== undefined && isBelow(spec, max, min)) report('max', `is below min, which is ${min}`);
  if (spec.index && (field.multiple || spec.kind === 'json')) report('index', 'is for fields with a single value');
  if ('default' in spec && spec.default !== null) {
    const { error } = inputSchemaOf(field).safeParse(spec.default);
    if (error) report('default', error.issues[0]?.message ?? 'is not valid');
  }
  if (spec.kind === 'sequence' && spec.per !== undefined) checkOtherField(type, field, 'per', spec.per, report);
  if (spec.kind === 'choice') {
    if (spec.by !== undefined) checkOtherField(type, field, 'by', spec.by, report);
    if (Array.isArray(spec.options) === (spec.by !== undefined))
      report('options', 'must be a map of lists with `by`, and a list without');
  }
  checkRef(catalog, type, field, report);
}

/** Options that only make sense for a value that is written. */
const NOT_WITH_COMPUTE = [
  'default',
  'multiple',
  'by',
  'reverse',
  'onDelete',
  'pinned',
  'loose',
  'where',
  'acyclic',
  'min',
  'max',
  'maxLength',
];
const NOT_IN_A_LINK = ['read', 'personal', 'compute', 'index', 'reverse', 'pinned', 'loose', 'where', 'acyclic'];

function checkRelation(catalog: Catalog, { spec, link, isSymmetric }: RelationDefinition, report: Report): void {
  if (spec.kind === 'match') return;
  if ((spec.min ?? 0) > (spec.kind === 'pair' ? 1 : (spec.max ?? Infinity)))
    report('min', 'is more than the relation can hold');
  if (spec.acyclic && isSymmetric) report('acyclic', 'cannot hold, since a symmetric link leads back at once');
  for (const field of link.declaredFields) {
    const inField: Report = (option, message) => {
      report(`fields.${field.name}.${option}`, message);
    };
    checkField(catalog, link, field, inField);
    for (const option of NOT_IN_A_LINK.filter((one) => one in field.spec))
      inField(option, "is not for a link's field; make the link a type of its own");
    if (field.kind === 'sequence') inField('kind', "is not for a link's field");
    if (field.onDelete === 'cascade' || field.onDelete === 'clear')
      inField('onDelete', "must be restrict or keep in a link's field");
    if (spec.kind === 'period' && ['start', 'end'].includes(field.name))
      inField('kind', 'cannot be declared, since a period has its own');
    for (const to of field.to?.filter((name) => !catalog.find(name)) ?? [])
      inField('to', `names the unknown type ${to}`);
  }
}

/** Options that contradict each other, or name what is not there. */
export function faultsOfOptions(catalog: Catalog): InputError[] {
  const faults: InputError[] = [];
  const reportAt =
    (path: string): Report =>
    (option, message) =>
      faults.push({ path: `types.${path}.${option}`, message });
  for (const type of catalog.types) {
    for (const field of type.ownFields) {
      const report = reportAt(`${type.name}.fields.${field.name}`);
      checkField(catalog, type, field, report);
      for (const option of NOT_WITH_COMPUTE.filter((one) => isComputed(field) && one in field.spec))
        report(option, 'is not for a computed field');
    }
  }
  for (const relation of catalog.relations)
    checkRelation(catalog, relation, reportAt(`${relation.owner.name}.relations.${relation.name}`));
  return faults;
}
