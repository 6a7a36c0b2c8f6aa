import type { ProblemDocument } from './api.generated.js';

export type ProblemCode = ProblemDocument['code'];

/** What is wrong with an input, at a `path`, or with a file, in a `row` and a `column`. */
export interface Fault {
  message: string;
  path?: string;
  row?: number | null;
  column?: string | null;
  /** `lines` for the second file of an import of orders. */
  file?: string;
}

/** A request that did not succeed. */
export class RelataError extends Error {
  override name = 'RelataError';
  /** Of a command. Sending it again with this key cannot apply it twice. */
  idempotencyKey?: string;
  /** The seconds that the server asked to wait. */
  retryAfter?: number;
}

/** The server refused. */
export class RelataProblem extends RelataError {
  override name = 'RelataProblem';
  readonly code: ProblemCode;
  readonly status: number;
  readonly errors: Fault[];
  readonly rule?: string;
  /** Which of several commands was refused, from 0. */
  readonly index?: number;

  constructor(readonly document: ProblemDocument) {
    super(document.detail);
    this.code = document.code;
    this.status = document.status;
    this.errors = document.errors ?? [];
    this.rule = document.rule;
    this.index = document.index;
    this.retryAfter = document.retryAfter;
  }
}

/** No whole answer came, so a write may or may not have happened. */
export class RelataUnreachable extends RelataError {
  override name = 'RelataUnreachable';

  constructor(url: string, cause: unknown) {
    super(`No answer from Relata at ${url} (${reasonOf(cause)}).`, { cause });
  }
}

/** Something other than Relata answered, such as a proxy. */
export class RelataUnexpectedAnswer extends RelataError {
  override name = 'RelataUnexpectedAnswer';

  constructor(
    url: string,
    readonly status: number,
    readonly body: string,
  ) {
    const start = body.replace(/\s+/g, ' ').trim().slice(0, 120);
    super(
      `The answer from ${url} is not Relata's: status ${status}${start && `, ${start}`}. Check the address and any proxy.`,
    );
  }
}

/** The client cannot send this as it is given. Nothing was sent. */
export class RelataUnsendable extends RelataError {
  override name = 'RelataUnsendable';
}

function reasonOf(error: unknown): string {
  const { cause, errors, message } = (error ?? {}) as { cause?: unknown; errors?: unknown[]; message?: string };
  const inner = cause ?? errors?.[0];
  return inner ? reasonOf(inner) : (message ?? String(error));
}

export type ProblemOf<Code extends ProblemCode> = Code extends unknown
  ? RelataProblem & { code: Code } & (Code extends 'rule-violated' ? { rule: string } : unknown)
  : never;

/** Whether the server refused, with one of these codes if any are given. */
export function isProblem<Code extends ProblemCode = ProblemCode>(
  error: unknown,
  ...codes: Code[]
): error is ProblemOf<Code> {
  return error instanceof RelataProblem && (codes.length === 0 || codes.includes(error.code as Code));
}

export function isProblemDocument(value: unknown): value is ProblemDocument {
  const { code, detail, status } = (value ?? {}) as Record<string, unknown>;
  return typeof code === 'string' && typeof detail === 'string' && typeof status === 'number';
}
