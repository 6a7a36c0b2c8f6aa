import { type Catalog, type DeclaredField, isDeclared, type ResourceType } from '#catalog';
import { type InputError, suggest } from '#common';
import { Compiler, ExpressionError, sortKeysOf } from '#expressions';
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
  else if (other === field || other.multiple || ['json', 'sequence'].includes(other.kind))
    report(option, `cannot be ${name}; name another field with a single value`);
}

function checkRef(catalog: Catalog, type: ResourceType, field: DeclaredField, report: Report): void {
  const { spec } = field;
  if (spec.kind !== 'ref') return;
  if (spec.onDelete === 'clear' && spec.required) report('onDelete', 'cannot clear a required field');
  if (spec.onDelete === 'cascade' && !type.isDeclared)
    report('onDelete', `cannot cascade, since no ${type.name} is ever deleted`);
  if (spec.pinned && spec.loose) report('pinned', 'needs a target to freeze, so the ref cannot be loose too');
  if (spec.pinned && field.to?.some((to) => catalog.describedBy(`_${to}`))) report('pinned', 'cannot freeze a tally');
  if (typeof spec.default === 'string' && !refIn(catalog, field, spec.default)) report('default', 'must be a ref');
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

function checkExpressions(catalog: Catalog, type: ResourceType, report: Report): void {
  const attempt = (option: string, compile: (compiler: Compiler) => unknown, mustBeTraceable = false): void => {
    const compiler = new Compiler({ catalog, type, row: 'item', today: '' });
    try {
      compile(compiler);
    } catch (error) {
      if (!(error instanceof ExpressionError)) throw error;
      report(option, error.explanation);
    }
    const [untraceable] = compiler.context.reads.untraceable;
    if (mustBeTraceable && untraceable)
      report(option, `cannot use ${untraceable}, since its changes cannot be traced to a record`);
  };
  const { unique, sort, label } = type.spec;
  for (const [name, expressions] of Object.entries(unique ?? {})) {
    expressions.forEach((source, index) => {
      attempt(`unique.${name}.${index}`, (compiler) => compiler.value(source), true);
    });
  }
  if (sort !== undefined) attempt('sort', (compiler) => sortKeysOf(compiler, type.sort ?? ''));
  if (label !== undefined) attempt('label', (compiler) => compiler.value(label));
}

/** The faults that show only once a model's types and names fit together. */
export function checkModel(catalog: Catalog): InputError[] {
  const faults: InputError[] = [];
  const reportAt =
    (path: string): Report =>
    (option, message) =>
      faults.push({ path: `${path}.${option}`, message });
  for (const type of catalog.types) {
    for (const field of type.declaredFields.filter(({ owner }) => owner === type.name)) {
      checkField(catalog, type, field, reportAt(`types.${type.name}.fields.${field.name}`));
    }
    checkExpressions(catalog, type, reportAt(`types.${type.name}`));
  }
  return faults;
}
