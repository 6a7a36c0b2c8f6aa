import { sql } from 'kysely';
import { IsoDate, IsoTime, Ref, typeOf } from '#common';
import { refuse } from './expression-error.js';
import { boundedPaths } from './reads.js';
import { bind, constant, type Context, isNumber, type Kind, type Scalar, SQL_TYPE, type Target } from './value.js';

const JSON_TYPES: Partial<Record<Kind, string>> = { boolean: 'boolean', integer: 'number', decimal: 'number' };

/** JSON of another type counts as null. */
function outOfJson(context: Context, json: Scalar, kind: Kind): Scalar {
  const jsonType = sql.lit(JSON_TYPES[kind] ?? 'string');
  const read = bind(
    context,
    json,
    (value) => sql`(case when jsonb_typeof(${value}) = ${jsonType} then (${value} #>> '{}')::${SQL_TYPE[kind]} end)`,
  );
  return { kind: kind === 'integer' ? 'decimal' : kind, sql: read };
}

function asMoment(text: string): Scalar {
  if (IsoDate.safeParse(text).success) return constant('date', text);
  const time = IsoTime.safeParse(text).data;
  return time
    ? constant('datetime', time)
    : refuse(`'${text}' is neither a date such as 2026-03-10 nor an RFC 3339 time`);
}

/** A subtype's name, or a bare id for a single type, stands for the ref that is stored. */
function asRef({ catalog }: Context, text: string, { types }: Target = {}): Scalar {
  const roots = new Set(types?.flatMap((type) => type.roots));
  const [root] = roots;
  if (!text.includes('/') && root && roots.size === 1) return constant('ref', `${root}/${text}`);
  if (!Ref.safeParse(text).success) refuse(`'${text}' is not a ref such as user/ada`);
  const candidates = catalog.candidatesFor(text);
  const [stored = text, other] =
    candidates.length > 1 && types ? candidates.filter((ref) => roots.has(typeOf(ref))) : candidates;
  return other ? refuse(`'${text}' could be ${stored} or ${other}; name one of those`) : constant('ref', stored);
}

/** Takes a value as one of a kind, or refuses it. */
export function expect(context: Context, value: Scalar, kind: Kind): Scalar {
  if (value.kind === kind || (isNumber(value.kind) && isNumber(kind))) return value;
  if (value.kind === 'null') return constant(kind, null);
  if (kind === 'json') return { kind, sql: sql`to_jsonb(${value.sql})` };
  if (value.kind === 'json') return outOfJson(context, value, kind);
  if (value.kind === 'ref' && kind === 'text') return { ...value, kind };
  if (value.kind === 'date' && kind === 'datetime') {
    return { kind, sql: sql`(${value.sql} || 'T00:00:00.000Z')`, isConstant: value.isConstant };
  }
  if (value.literal !== undefined && kind === 'datetime') return expect(context, asMoment(value.literal), kind);
  return refuse(`needs ${isNumber(kind) ? 'a number' : kind}, and got ${value.kind}`);
}

function commonKind(kinds: Set<Kind>, jsonWins: boolean): Kind {
  kinds.delete('null');
  if (kinds.has('json') && jsonWins) return 'json';
  if (kinds.size > 1) kinds.delete('json');
  if (kinds.has('decimal')) kinds.delete('integer');
  if (kinds.has('datetime')) kinds.delete('date');
  if (kinds.has('text')) kinds.delete('ref');
  const [kind = 'null', other] = kinds;
  return other ? refuse(`cannot mix ${kind} and ${other}`) : kind;
}

/**
 * Brings values to one kind. A string literal takes that of a date or ref beside it. With `jsonWins` nothing is lost
 * to a mismatch with JSON; without, JSON gives way, so that it can be ordered.
 */
export function unify(context: Context, values: Scalar[], jsonWins: boolean): { kind: Kind; values: Scalar[] } {
  const model = values.find(({ kind }) => kind === 'ref' || kind === 'date' || kind === 'datetime');
  const read = values.map((value) => {
    if (!model || value.literal === undefined) return value;
    return model.kind === 'ref' ? asRef(context, value.literal, model.target) : asMoment(value.literal);
  });
  const common = commonKind(new Set(read.map(({ kind }) => kind)), jsonWins);
  const unified = read.map((value) => expect(context, value, common));
  return { kind: unified.some(({ kind }) => kind === 'decimal') ? 'decimal' : common, values: unified };
}

/** What a ref leads to that may be any one of several. */
export function eitherTarget(values: Scalar[]): Target {
  const targets = values.filter(({ kind }) => kind !== 'null').map(({ target }) => target ?? {});
  if (targets.some(({ pins }) => pins)) return { types: [] };
  return {
    types: targets.every(({ types }) => types) ? targets.flatMap(({ types = [] }) => types) : undefined,
    position: targets[0]?.position,
    paths: boundedPaths(targets.flatMap(({ paths = [] }) => paths)),
  };
}
