import { type InputError, Problem } from '#common';
import { type CellError, fileProblem } from '#tables';
import type { Entry, Importer } from './importer.js';

const MAX_ERRORS = 100;

export interface RowError extends CellError {
  file?: 'lines';
}

/** The header of each slot that has a column. */
export interface Headers {
  own: Map<string, string>;
  lines?: Map<string, string>;
}

export function placeError(headers: Headers, entry: Entry, { path, message }: InputError): RowError {
  const [slot = '', ...inner] = path.replace(/^fields\./, '').split('.');
  const line = slot === 'lines' ? entry.lines?.[Number(inner[0])] : undefined;
  if (line && headers.lines) {
    const error = placeError({ own: headers.lines }, line, { path: inner.slice(1).join('.'), message });
    return { ...error, file: 'lines' };
  }
  return {
    row: entry.row,
    column: slot === '' ? null : (headers.own.get(slot) ?? slot),
    message: slot === 'lines' && inner.length > 0 ? `${inner.join('.')}: ${message}` : message,
  };
}

/** A command's refusal, as errors whose paths name slots. */
export function faultsIn({ code, message, extras: { errors, rule } }: Problem, importer: Importer): InputError[] {
  if (errors) return errors;
  if (rule !== undefined) {
    const named = message.includes(`rule ${rule}`) ? message : `${message} The rule is ${rule}.`;
    return [{ path: importer.slotOfRule?.(rule) ?? '', message: named }];
  }
  const [, path, rest] = (code === 'unknown-reference' ? /^([\w.]+): (.*)$/s.exec(message) : null) ?? [];
  return [{ path: path ?? (code === 'already-exists' ? 'id' : ''), message: rest ?? message }];
}

/** Collects what is wrong with a file, up to a number that is still worth reading. */
export class RowErrors {
  private readonly all: RowError[] = [];
  private isAboutAccess = true;

  get isEmpty(): boolean {
    return this.all.length === 0;
  }

  get isFull(): boolean {
    return this.all.length >= MAX_ERRORS;
  }

  add(errors: RowError[], isAboutAccess = false): void {
    this.all.push(...errors.slice(0, MAX_ERRORS - this.all.length));
    if (errors.length > 0) this.isAboutAccess &&= isAboutAccess;
  }

  /** For a job, which may run more than once. */
  copy(): RowErrors {
    const copy = new RowErrors();
    copy.add(this.all, this.isAboutAccess);
    return copy;
  }

  throwIfAny(): void {
    if (this.isEmpty) return;
    const sorted = this.all.toSorted(
      (one, other) => (one.file ?? '').localeCompare(other.file ?? '') || one.row - other.row,
    );
    const placed = (fileProblem(sorted).extras.errors ?? []).map((error, at) =>
      sorted[at]?.file ? { ...error, path: `lines, ${error.path}` } : error,
    );
    const { message, extras } = Problem.ofInput('invalid', placed);
    throw new Problem(this.isAboutAccess ? 'forbidden' : 'invalid', message, extras);
  }
}
