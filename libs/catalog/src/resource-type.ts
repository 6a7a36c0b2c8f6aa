import { type DeclaredField, type Field, isComputed, isDeclared } from './field.js';
import type { RelationSpec, TypeSpec } from './model/model-schema.js';
import { recordStore } from './records/record-store.js';
import type { Edge } from './relations/edge.js';
import type { Values } from './stores/links.js';
import type { Row, Store } from './stores/store.js';

export type Resource = Values & { id: string; _ref: string };

/** A ref field, at the type that declares it. Read from its target's side, it is a relation. */
export interface Reference {
  holder: ResourceType;
  name: string;
  field: Field;
}

/** A relation as the model declares it. */
export interface RelationDefinition {
  name: string;
  key: string;
  spec: RelationSpec;
  owner: ResourceType;
  targets: ResourceType[];
  /** Has the link's own fields. */
  link: ResourceType;
  isSymmetric: boolean;
}

/** A declared relation, from one of its sides. */
export interface DeclaredRelation {
  definition: RelationDefinition;
  isReverse: boolean;
}

export type Relation = Reference | DeclaredRelation;

/** The types of a relation's members. */
export function memberTypesOf(relation: Relation): ResourceType[] {
  if (!('definition' in relation)) return [relation.holder];
  return relation.isReverse ? [relation.definition.owner] : relation.definition.targets;
}

/** An integer field may become a decimal one and back, and keeps its stored values. */
function shown({ kind, key }: DeclaredField, values: Values = {}): unknown {
  const value = values[key] ?? null;
  if (kind === 'decimal' && typeof value === 'number') return String(value);
  return kind === 'integer' && value !== null ? Number(value) : value;
}

/** A link's data, as `_link` shows it. */
export function presentLink(
  { link, spec }: RelationDefinition,
  { values, start, end, createdAt, createdBy }: Edge,
): Values {
  return {
    ...Object.fromEntries(link.declaredFields.map((field) => [field.name, shown(field, values)])),
    ...(spec.kind === 'period' && { start, end }),
    _createdAt: createdAt,
    _createdBy: createdBy,
  };
}

/** A coded or declared type, as one tenant's model makes it. Only the catalog's builder changes it. */
export class ResourceType {
  /** This type, and all that extend it. */
  readonly family: ResourceType[] = [this];
  /** Its own and inherited fields, without the id and the reserved ones. */
  readonly fields: Map<string, Field>;
  readonly declaredFields: DeclaredField[];
  /** Its own, and the reverse names of those that refer to it. */
  readonly relations = new Map<string, Relation>();
  /** The type in its records' refs. An abstract type above all others has none. */
  readonly root: string | undefined;
  private readonly aliases: Map<string, string>;

  constructor(
    readonly name: string,
    readonly store: Store,
    readonly spec: TypeSpec,
    readonly parent?: ResourceType,
  ) {
    this.fields = new Map(parent?.fields ?? Object.entries(store.definition.fields));
    this.declaredFields = [...(parent?.declaredFields ?? [])];
    this.aliases = new Map(parent?.aliases);
    this.root = parent?.root ?? (spec.abstract ? undefined : name);
    for (const ancestor of this.lineage.slice(1)) ancestor.family.push(this);
  }

  get isDeclared(): boolean {
    return this.store === recordStore;
  }

  get description(): string {
    return this.spec.description ?? this.store.definition.description;
  }

  /** The order of its lists, if it is not by id. */
  get sort(): string | undefined {
    const sort = this.option('sort');
    return sort === undefined ? undefined : [sort].flat().join();
  }

  /** Whether it has a draft and a published version. */
  get isPublishing(): boolean {
    return this.option('publishing') ?? false;
  }

  /** Whether it, or any type that extends it, has `publishing`. */
  get mayPublish(): boolean {
    return this.family.some(({ isPublishing }) => isPublishing);
  }

  /** This type and those that it extends, nearest first. */
  get lineage(): ResourceType[] {
    return [this, ...(this.parent?.lineage ?? [])];
  }

  /** The types in the refs of its family's records. */
  get roots(): string[] {
    return this.root ? [this.root] : [...new Set(this.family.flatMap(({ root }) => root ?? []))];
  }

  /** Everything that a resource shows, in order. */
  get allFields(): [string, Field][] {
    return [
      ...Object.entries(this.store.allFields).slice(0, 1),
      ...this.fields,
      ...Object.entries(this.store.reserved),
    ];
  }

  /** Those that it declares itself. */
  get ownFields(): DeclaredField[] {
    return this.declaredFields.filter(({ owner }) => owner === this.name);
  }

  /** The declared fields that hold what was written to them. */
  get writtenFields(): DeclaredField[] {
    return this.declaredFields.filter((field) => !isComputed(field));
  }

  get memberNames(): string[] {
    return [...this.allFields.map(([name]) => name), ...this.relations.keys()];
  }

  /** An option that is its own, inherited, or built in. */
  option<Name extends 'sort' | 'label' | 'owner' | 'feedDate' | 'publishing'>(name: Name): TypeSpec[Name] {
    const builtIn: TypeSpec = this.store.definition.options ?? {};
    return this.spec[name] ?? this.parent?.option(name) ?? builtIn[name];
  }

  addField(field: DeclaredField): void {
    this.fields.set(field.name, field);
    this.declaredFields.push(field);
    for (const alias of field.spec.aliases ?? []) this.aliases.set(alias, field.name);
  }

  /** The name that an alias stands for, or else the given one. */
  nameOf(nameOrAlias: string): string {
    return this.aliases.get(nameOrAlias) ?? nameOrAlias;
  }

  field(nameOrAlias: string): Field | undefined {
    const name = this.nameOf(nameOrAlias);
    return (
      this.fields.get(name) ?? (Object.hasOwn(this.store.allFields, name) ? this.store.allFields[name] : undefined)
    );
  }

  hasMember(name: string): boolean {
    return this.field(name) !== undefined || this.relations.has(name);
  }

  isA(name: string): boolean {
    return this.name === name || (this.parent?.isA(name) ?? false);
  }

  /** Whether a ref field may name a resource of this type. */
  fits({ to }: Field): boolean {
    return to?.some((name) => this.isA(name)) ?? true;
  }

  ownReferences(): Reference[] {
    return [...this.fields]
      .filter(([, field]) => field.kind === 'ref' && !field.multiple && !field.derive && !isComputed(field))
      .filter(([, field]) => !isDeclared(field) || field.owner === this.name)
      .map(([name, field]) => ({ holder: this, name, field }));
  }

  /** A row of exactly this type, as the API shows it. */
  present(row: Row): Resource {
    const resource: Values = { id: row.id };
    for (const [name, field] of this.fields) resource[name] = isDeclared(field) ? shown(field, row._values) : row[name];
    for (const name of Object.keys(this.store.reserved)) resource[name] = row[name];
    return resource as Resource;
  }
}
