export const PROBLEM_STATUS = {
  malformed: 400,
  'invalid-query': 400,
  unauthenticated: 401,
  forbidden: 403,
  'not-found': 404,
  'already-exists': 409,
  'version-conflict': 409,
  'rule-violated': 409,
  'too-large': 413,
  'unsupported-media-type': 415,
  invalid: 422,
  'unknown-reference': 422,
  'idempotency-mismatch': 422,
  'rate-limited': 429,
  internal: 500,
  unavailable: 503,
} as const;

export type ProblemCode = keyof typeof PROBLEM_STATUS;

export interface InputError {
  path: string;
  message: string;
}

export interface Obstacle extends InputError {
  /** Some of them. */
  records: string[];
}

export interface ProblemExtras {
  rule?: string;
  /** The record that would break the rule. */
  record?: string;
  errors?: InputError[];
  index?: number;
  /** The rows that a large import had written when it stopped. */
  written?: { created: number; updated: number; unchanged: number };
  /** In seconds. */
  retryAfter?: number;
  /** What a refused model would change, and which records stand in its way. */
  changes?: string[];
  obstacles?: Obstacle[];
}

/** A refusal for the caller. Its message says what to change. */
export class Problem extends Error {
  override readonly name = 'Problem';

  constructor(
    readonly code: ProblemCode,
    detail: string,
    readonly extras: ProblemExtras = {},
  ) {
    super(detail);
  }

  static ruleViolated(rule: string, detail: string): Problem {
    return new Problem('rule-violated', detail, { rule });
  }

  static notFound(ref: string): Problem {
    return new Problem('not-found', `${ref} does not exist.`);
  }

  static ofInput(code: 'invalid' | 'invalid-query', errors: InputError[]): Problem {
    const causes = errors.slice(0, 3).map(({ path, message }) => (path ? `${path}: ${message}` : message));
    return new Problem(code, causes.join('; '), { errors });
  }

  static invalid(path: string, message: string): Problem {
    return Problem.ofInput('invalid', [{ path, message }]);
  }

  static invalidQuery(path: string, message: string): Problem {
    return Problem.ofInput('invalid-query', [{ path, message }]);
  }

  with(extras: ProblemExtras): Problem {
    return new Problem(this.code, this.message, { ...this.extras, ...extras });
  }
}

/** Says what went wrong in one line. A refused connection is an `AggregateError` with no message of its own. */
export function describeError(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return describeError(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}
