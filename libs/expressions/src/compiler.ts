import type { ASTNode } from '@marcbachmann/cel-js';
import { sql } from 'kysely';
import type { ResourceType } from '#catalog';
import { Decimal, isStorableText, LongNumber } from '#common';
import { allOf, anyOf, type Sql } from '#database';
import { expect } from './coercion.js';
import { ExpressionError, refuse } from './expression-error.js';
import { call, MACROS } from './functions.js';
import { asList, listLiteral, over } from './lists.js';
import { memberOf } from './members.js';
import { arithmetic, choice, element, equality, logic, membership, negation, negative, ordering } from './operators.js';
import { parse } from './parse.js';
import { Reads } from './reads.js';
import { isShownIf } from './relations.js';
import { guarded } from './screened.js';
import { checkSize } from './size.js';
import { boundResource, constant, type Context, type Scalar, scalar, type Value } from './value.js';

export type Setting = Pick<Context, 'catalog' | 'tenant' | 'today' | 'only' | 'isPublished' | 'screen' | 'worksOutAll'>;

/** Computed fields that use each other several times could otherwise make a statement of any size. */
const MAX_EXPANSIONS = 2000;

interface Scope {
  source: string;
  variables: Map<string, Value>;
}

function literal(value: unknown, written: string): Scalar {
  if (value === null) return constant('null', null);
  if (typeof value === 'boolean') return constant('boolean', value);
  if (typeof value === 'string') {
    if (!isStorableText(value)) refuse('text must not hold a NUL character or half of a surrogate pair');
    return { ...constant('text', value), literal: value };
  }
  if (typeof value !== 'number' && typeof value !== 'bigint') refuse('this kind of literal is not supported');
  // The parser's double has already rounded a decimal, so it is read again from the source.
  const exact = typeof value === 'bigint' ? String(value) : /e/i.test(written) ? new LongNumber(written) : written;
  const number = Decimal.safeParse(exact).data ?? refuse('a number may have 38 digits on each side of the point');
  return constant(typeof value === 'bigint' ? 'integer' : 'decimal', number);
}

/** Checks expressions about one resource against the catalog, and turns them into SQL. Users' values are only ever parameters. */
export class Compiler {
  constructor(
    readonly context: Context,
    readonly self: Scalar,
    private readonly variables: Record<string, Value> = {},
  ) {}

  static newContext(setting: Setting): Context {
    let [aliases, expansions] = [0, 0];
    return {
      ...setting,
      day: setting.today,
      reads: new Reads(),
      expanding: [],
      alias: () => `e${++aliases}`,
      compile(source, self, variables = {}) {
        if (++expansions > MAX_EXPANSIONS)
          refuse('uses computed fields and matches too many times; index some, so that they are stored');
        return new Compiler(this, self).compile(parse(source), {
          source,
          variables: new Map(Object.entries(variables)),
        });
      },
      fork(changes) {
        return { ...this, ...changes };
      },
    };
  }

  /** For expressions about the row with the given alias. */
  static over(row: string, type: ResourceType, setting: Setting): Compiler {
    return new Compiler(Compiler.newContext(setting), boundResource(row, type));
  }

  value(source: string): Scalar {
    return this.whole(source, scalar);
  }

  condition(source: string): Scalar {
    return this.whole(source, (value) => expect(this.context, scalar(value), 'boolean'));
  }

  /** A condition that passes only where the expression is true. */
  filter(source: string): Sql {
    const { sql: condition, narrowing = [] } = this.condition(source);
    return allOf([condition, ...narrowing]);
  }

  private whole(source: string, finish: (value: Value) => Scalar): Scalar {
    const node = parse(source);
    const scope = { source, variables: new Map(Object.entries(this.variables)) };
    return located(node, source, () => guarded(isShownIf(this.context, this.self), finish(this.compile(node, scope))));
  }

  private compile(node: ASTNode, scope: Scope): Value {
    return located(node, scope.source, () => {
      const value = this.translate(node, scope);
      checkSize(value.kind === 'list' ? allOf([value.from, ...value.where]) : value.sql);
      return value;
    });
  }

  private translate(node: ASTNode, scope: Scope): Value {
    const { context } = this;
    const any = (child: ASTNode): Value => this.compile(child, scope);
    const one = (child: ASTNode): Scalar => located(child, scope.source, () => scalar(any(child)));
    switch (node.op) {
      case 'value':
        return literal(node.args, textOf(node, scope));
      case 'id':
        return scope.variables.get(textOf(node, scope)) ?? memberOf(context, this.self, textOf(node, scope));
      case '.':
        return memberOf(context, any(node.args[0]), scope.source.slice(node.pos, node.pos + node.args[1].length));
      case '[]':
        return element(context, one(node.args[0]), one(node.args[1]));
      case 'list':
        return listLiteral(context, node.args.map(one));
      case 'call':
        return call(context, node.args[0], node.args[1].map(any));
      case 'rcall':
        return this.method(node.args, scope);
      case '!_':
        return negation(context, one(node.args));
      case '-_':
        return negative(context, one(node.args));
      case '?:':
        return choice(context, one(node.args[0]), one(node.args[1]), one(node.args[2]));
      case '&&':
      case '||':
        return logic(context, node.op, one(node.args[0]), one(node.args[1]));
      case '==':
        return equality(context, any(node.args[0]), any(node.args[1]));
      case '!=':
        return negation(context, equality(context, any(node.args[0]), any(node.args[1])));
      case '<':
      case '<=':
      case '>':
      case '>=':
        return ordering(context, node.op, one(node.args[0]), one(node.args[1]));
      case 'in':
        return membership(context, one(node.args[0]), asList(context, any(node.args[1])));
      case '+':
      case '-':
      case '*':
      case '/':
      case '%':
        return arithmetic(context, node.op, one(node.args[0]), one(node.args[1]));
      default:
        return refuse('this syntax is not supported');
    }
  }

  private method([name, receiver, args]: [string, ASTNode, ASTNode[]], scope: Scope): Value {
    const macro = MACROS.get(name);
    if (!macro)
      return call(
        this.context,
        name,
        [receiver, ...args].map((child) => this.compile(child, scope)),
      );
    const [variable, body, extra] = args;
    if (variable?.op !== 'id' || !body || extra) refuse(`write ${name}(x, an expression over x)`);
    const list = asList(this.context, this.compile(receiver, scope));
    const variables = new Map(scope.variables).set(textOf(variable, scope), list.item);
    const taints: Sql[] = [];
    const inList = this.context.taints ? new Compiler(this.context.fork({ taints }), this.self) : this;
    const value = scalar(inList.compile(body, { ...scope, variables }));
    if (taints.length > 0)
      this.context.taints?.push(sql`exists${over({ ...list, where: [...list.where, anyOf(taints)] }, sql``)}`);
    // An item that is mapped to another value is hidden all the same.
    const isShown = isShownIf(this.context, list.item);
    const result = macro(this.context, list, guarded(isShown, value));
    return result.kind === 'list' ? { ...result, item: { ...result.item, isShown } } : result;
  }
}

const textOf = ({ start, end }: ASTNode, { source }: Scope): string => source.slice(start, end);

function located<Result>(node: ASTNode, source: string, compile: () => Result): Result {
  try {
    return compile();
  } catch (error) {
    throw error instanceof ExpressionError ? error.at(node.pos, source) : error;
  }
}
