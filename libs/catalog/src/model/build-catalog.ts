import { type InputError, suggest } from '#common';
import { Catalog } from '../catalog.js';
import { type DeclaredField, isDeclared } from '../field.js';
import { recordStore } from '../records/record-store.js';
import { type Reference, type RelationDefinition, ResourceType } from '../resource-type.js';
import type { Store } from '../stores/store.js';
import type { StoredModel } from './model.js';
import { type FieldSpec, lineageOf, type ModelSpec, typesIn, type TypeSpec } from './model-schema.js';
import { addRelations } from './relations-builder.js';

const MAX_LINEAGE = 16;

function fieldOf(owner: string, name: string, spec: FieldSpec, key: string): DeclaredField {
  const field = {
    kind: spec.kind,
    nullable: 'compute' in spec || (!spec.required && spec.kind !== 'sequence'),
    name,
    key,
    spec,
    owner,
  };
  if (spec.kind === 'ref') return { ...field, to: [spec.to].flat(), reverse: spec.reverse, onDelete: spec.onDelete };
  if (spec.kind !== 'choice') return field;
  return {
    ...field,
    options: [...new Set(Object.values<string | string[]>(spec.options).flat())],
    multiple: spec.multiple,
  };
}

function takesOption(store: Store, option: string): boolean {
  const { options = {}, isPublishable = false } = store.definition;
  if (option in options || ['extends', 'abstract', 'relations'].includes(option)) return false;
  if (option === 'access') return true;
  if (option === 'publishing') return isPublishable;
  return ['owner', 'feedDate'].includes(option) ? !store.blank : store.holdsValues;
}

/** Joins the coded types with a model's. A stored model has no faults; a new one is refused for them. */
class CatalogBuilder {
  readonly faults: InputError[] = [];
  readonly types = new Map<string, ResourceType>();
  readonly references: Reference[] = [];
  readonly relations: RelationDefinition[];
  private readonly specs: Map<string, TypeSpec>;

  constructor(
    stores: Store[],
    model: ModelSpec,
    private readonly keys: StoredModel['keys'],
  ) {
    this.specs = typesIn(model);
    for (const store of stores) this.addCoded(store);
    for (const name of this.specs.keys()) this.declare(name);
    const building = { types: this.types, keys, fault: this.fault.bind(this), addFields: this.addFields.bind(this) };
    this.relations = [...this.types.values()]
      .filter((type) => type.isDeclared)
      .flatMap((type) => addRelations(building, type));
    // Declared reverse names come first: a coded one gives way to them.
    const references = [...this.types.values()].flatMap((type) => type.ownReferences());
    for (const reference of references.filter(({ field }) => isDeclared(field))) this.connect(reference);
    for (const reference of references.filter(({ field }) => !isDeclared(field))) this.connect(reference);
  }

  private fault(path: string, message: string): void {
    this.faults.push({ path: `types.${path}`, message });
  }

  private addCoded(store: Store): void {
    const spec = this.specs.get(store.name) ?? {};
    const type = new ResourceType(store.name, store, spec);
    this.types.set(store.name, type);
    const refused = Object.keys(spec).filter((option) => !takesOption(store, option));
    for (const option of refused)
      this.fault(`${store.name}.${option}`, `cannot be set for the built-in type ${store.name}`);
    if (store.holdsValues) this.addFields(type);
  }

  private declare(name: string): ResourceType {
    const known = this.types.get(name);
    if (known) return known;
    const spec = this.specs.get(name) ?? {};
    const type = new ResourceType(name, recordStore, spec, this.parentOf(name, spec));
    this.types.set(name, type);
    this.addFields(type);
    return type;
  }

  private parentOf(name: string, { extends: parent }: TypeSpec): ResourceType | undefined {
    if (parent === undefined) return undefined;
    const lineage = lineageOf(this.specs, name);
    const isCycle = lineage.includes(this.specs.get(lineage.at(-1) ?? name)?.extends ?? '');
    const path = `${name}.extends`;
    if (this.types.get(parent)?.isDeclared === false) this.fault(path, `cannot be the built-in type ${parent}`);
    else if (!this.specs.has(parent))
      this.fault(path, `names the unknown type ${parent}${suggest(parent, this.specs.keys())}`);
    else if (isCycle) this.fault(path, `leads in a circle: ${lineage.join(', ')}`);
    else if (lineage.length > MAX_LINEAGE) this.fault(path, `leads through more than ${MAX_LINEAGE} types`);
    else return this.declare(parent);
    return undefined;
  }

  private addFields(type: ResourceType, place = type.name): void {
    for (const [name, spec] of Object.entries(type.spec.fields ?? {})) {
      const path = `${place}.fields.${name}`;
      const field = fieldOf(type.name, name, spec, this.keys[`${type.name}.${name}`] ?? '');
      const clash = [name, ...(spec.aliases ?? [])].find(
        (used, n, all) => type.hasMember(used) || all.indexOf(used) < n,
      );
      if (clash)
        this.fault(clash === name ? path : `${path}.aliases`, `${type.name} has ${clash} already; choose another name`);
      else type.addField(field);
    }
  }

  private connect(reference: Reference): void {
    const { holder, name, field } = reference;
    const path = `${holder.name}.fields.${name}`;
    for (const target of field.to?.filter((to) => !this.types.has(to)) ?? []) {
      this.fault(`${path}.to`, `names the unknown type ${target}${suggest(target, this.types.keys())}`);
    }
    this.references.push(reference);

    const { reverse, to } = field;
    if (reverse === undefined) return;
    const targets = to ? to.flatMap((target) => this.types.get(target)?.family ?? []) : this.types.values();
    for (const target of new Set(targets)) {
      // An owner shows its parts in a field of the relation's name.
      const isPartList = !isDeclared(field) && to !== undefined;
      const isTaken = isDeclared(field)
        ? target.hasMember(reverse)
        : target.family.some((type) => type.hasMember(reverse));
      if (isPartList || !isTaken) target.relations.set(reverse, reference);
      else if (isDeclared(field))
        this.fault(`${path}.reverse`, `${target.name} has ${reverse} already; choose another name`);
    }
  }
}

export function buildCatalog(stores: Store[], stored: StoredModel): { catalog: Catalog; faults: InputError[] } {
  const model = JSON.parse(stored.definition) as ModelSpec;
  const { types, references, relations, faults } = new CatalogBuilder(stores, model, stored.keys);
  return { catalog: new Catalog(types, references, relations, model, stored), faults };
}
