import { Problem } from '#common';

/** A fault in an expression. The compiler adds the place. */
export class ExpressionError extends Error {
  offset?: number;
  source?: string;

  /** The cause, the place, and the text from there on. */
  get explanation(): string {
    const { message, offset, source } = this;
    if (offset === undefined || source === undefined) return message;
    const rest = source.slice(offset, offset + 30).toWellFormed();
    return `${message} (at character ${offset + 1}${rest ? `: ${rest}` : ', the end'})`;
  }

  at(offset: number, source: string): this {
    this.offset ??= offset;
    this.source ??= source;
    return this;
  }
}

export function refuse(message: string): never {
  throw new ExpressionError(message);
}

/** Reports a faulty expression as a wrong query parameter. */
export function inParameter<Result>(parameter: string, compile: () => Result): Result {
  try {
    return compile();
  } catch (error) {
    throw error instanceof ExpressionError ? Problem.invalidQuery(parameter, error.explanation) : error;
  }
}
