import type { Catalog } from '#catalog';
import { type Json, Problem, Ref, suggest, typeOf } from '#common';

/** Reads the cells of one of an order's refs, which may name any type, and so need one for a bare id. */
export class OpenRef {
  private readonly type: string | undefined;

  constructor(
    private readonly catalog: Catalog,
    readonly parameter: string,
    private readonly given: string | undefined,
    obvious: string[],
  ) {
    const declared = obvious.filter((name) => catalog.find(name));
    this.type = given ?? (declared.length === 1 ? declared[0] : undefined);
    if (given !== undefined && !catalog.find(given) && (catalog.model.strict || !Ref.safeParse(`${given}/1`).success))
      throw Problem.invalidQuery(
        parameter,
        `the model has no type ${given}${suggest(
          given,
          catalog.types.map(({ name }) => name),
        )}`,
      );
  }

  /** As it is stored. Undefined for a bare id whose type is not known. */
  refOf(cell: Json | undefined): string | undefined {
    if (typeof cell !== 'string') return undefined;
    // Once a parameter has named the type, a slash may be part of an id.
    const isRef =
      Ref.safeParse(cell).success &&
      (this.given === undefined || this.given === typeOf(cell) || this.catalog.find(typeOf(cell)) !== undefined);
    if (!isRef && this.type === undefined) return undefined;
    const ref = isRef ? cell : `${String(this.type)}/${cell}`;
    const [only, other] = this.catalog.candidatesFor(ref);
    return only !== undefined && other === undefined ? only : ref;
  }
}
