import type {
  BuiltInCommands,
  BuiltInEvents,
  BuiltInTypes,
  CommandResult,
  Operations,
  Stamps,
} from './api.generated.js';

export type Resource = Stamps & { id: string; _ref: string; [field: string]: unknown };

/** What a client knows about a tenant. `relata types` writes one. */
export interface ModelTypes {
  commands: object;
  types: object;
  events: object;
}

/** The built-in commands, events and types. Other types have fields of unknown value. */
export interface BuiltInModel {
  commands: BuiltInCommands;
  types: { [Type in keyof BuiltInTypes]: BuiltInTypes[Type] & Record<string, unknown> } & Record<string, Resource>;
  events: BuiltInEvents;
}

/** For names that are known only at run time. */
export interface AnyModel {
  commands: Record<string, { input: unknown; answer: CommandResult & Record<string, unknown> }>;
  types: Record<string, Resource>;
  events: Record<string, unknown>;
}

type Member<Of, Name, Otherwise = never> = Name extends keyof Of ? Of[Name] : Otherwise;

export type CommandName<Model extends ModelTypes> = keyof Model['commands'] & string;

export type TypeName<Model extends ModelTypes> = keyof Model['types'] & string;

export type InputOf<Model extends ModelTypes, Name> = Member<Member<Model['commands'], Name>, 'input'>;

export type AnswerOf<Model extends ModelTypes, Name> = Member<Member<Model['commands'], Name>, 'answer'>;

export type ResourceOf<Model extends ModelTypes, Type> = Type extends keyof BuiltInTypes & keyof Model['types']
  ? Model['types'][Type]
  : Member<Model['types'], Type, Resource>;

export type ResourceAt<Model extends ModelTypes, Ref> = Ref extends `${infer Type}/${string}`
  ? ResourceOf<Model, Type>
  : Resource;

export type CommandOf<Model extends ModelTypes> = {
  [Name in CommandName<Model>]: { name: Name; input: InputOf<Model, Name> };
}[CommandName<Model>];

/** Checking `type` narrows `data`. */
export type EventOf<Model extends ModelTypes> = Omit<ItemOf<'readEvents'>, 'type' | 'data'> &
  { [Type in keyof Model['events']]: { type: Type; data: Model['events'][Type] } }[keyof Model['events']];

export type ItemOf<Id extends keyof Operations> = Operations[Id] extends { answer: { items: (infer Item)[] } }
  ? Item
  : never;

/** A query whose `fields` and `include` are known to the compiler. */
export type Shaping<Query, Field extends string, Path extends string> = Omit<Query, 'fields' | 'include'> & {
  fields?: readonly Field[];
  include?: readonly Path[];
};

type StartOf<Path> = Path extends `${infer Start}.${string}` ? Start : Path;

type Chosen<Item, Field> = [Field] extends [never]
  ? Item
  : string extends Field
    ? Partial<Item> & { id: string; _ref: string }
    : Pick<Item, (Field | 'id' | '_ref') & keyof Item>;

type Including<Item, Name> = [Name] extends [never]
  ? Item
  : { [Key in keyof Item as Key extends Name ? never : Key]: Item[Key] } & Record<Name & string, unknown>;

/** An item as `fields` and `include` leave it. */
export type Shaped<Item, Field, Path> = Including<Chosen<Item, Field>, StartOf<Path>> & {
  /** With `label: true`. */
  _label?: string | null;
};
