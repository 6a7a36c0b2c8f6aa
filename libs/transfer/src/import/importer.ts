import type { DeclaredField } from '#catalog';
import type { Conductor } from '#commands';
import type { InputError, Json } from '#common';
import type { ColumnKind } from '#tables';

export type Values = Record<string, Json | undefined>;

/** A row of a file, with its cells read as the API's values. */
export interface Entry {
  row: number;
  /** By the names of slots. */
  values: Values;
  /** Whether the file gave it no id. */
  hasMadeId?: boolean;
  /** Its rows in the file of lines. */
  lines?: Entry[];
}

/** Something that a column may fill. */
export interface Slot {
  name: string;
  kind: ColumnKind;
  aliases?: readonly string[];
  choices?: readonly string[];
  /** For a ref: the fields by which its target can be looked up. */
  lookups?: Slot[];
  /** Where subtypes declare one name apart: the types whose rows this one is for. */
  types?: string[];
  /** Its column is accepted and not read. */
  isSkipped?: boolean;
}

/** Something by which other rows can name a row. */
export interface Key {
  text: string;
  /** Set if no two rows may share it. */
  unique?: { slot: string; what: string };
}

/** A ref in a row. */
export interface Mention {
  /** The slot, or a path such as `lines.2.item`. */
  path: string;
  field: DeclaredField;
  given: Json;
  /** The key that its target has if that is a row of the same file. */
  key?: string;
  /** Whether the row cannot be written without it. */
  isRequired: boolean;
}

export type Outcome = 'created' | 'updated' | 'unchanged';

export type Counts = Record<Outcome, number>;

/** Turns the rows of one kind of file into commands. The paths of its errors start with a slot. */
export interface Importer {
  readonly slots: Slot[];
  /** What is wrong with a row, whatever is stored. */
  faultsOf(entry: Entry): InputError[];
  keysOf(entry: Entry): Key[];
  mentionsOf(entry: Entry): Mention[];
  /** The resource that the row is about, if its id tells. */
  subjectOf(entry: Entry): string | undefined;
  /** The slots that the row would need to make a new resource. */
  missingIn(entry: Entry): string[];
  /** Rows are written from the lowest rank up, as far as their refs allow. */
  rankOf?(entry: Entry): number | undefined;
  /** The slot to blame for a broken rule. */
  slotOfRule?(rule: string): string | undefined;
  write(entry: Entry, conductor: Conductor, isRehearsal: boolean): Promise<Outcome>;
}
