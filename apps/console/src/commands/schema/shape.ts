import type { FieldInfo } from '../../shared/catalog.js';

interface Facts {
  description?: string;
  /** What the server takes if it is left out. */
  default?: unknown;
  isNullable?: boolean;
}

export interface ValueShape extends Facts {
  kind: Exclude<FieldInfo['kind'], 'choice' | 'sequence'> | 'number';
  example?: string;
  isLong?: boolean;
  /** Of a ref. Absent for any type. */
  to?: string[];
  isLoose?: boolean;
}

export interface EnumShape extends Facts {
  kind: 'enum';
  values: unknown[];
}

export interface Property {
  name: string;
  shape: Shape;
  isRequired: boolean;
}

export interface ObjectShape extends Facts {
  kind: 'object';
  properties: Property[];
}

export interface ArrayShape extends Facts {
  kind: 'array';
  item: Shape;
  min: number;
  max: number;
}

export interface UnionShape extends Facts {
  kind: 'union';
  variants: { label: string; shape: Shape }[];
}

/** An input, as a form needs to know it. */
export type Shape = ValueShape | EnumShape | ObjectShape | ArrayShape | UnionShape;

export const textOf = (value: unknown): string => (typeof value === 'string' ? value : JSON.stringify(value));

/** A required property with one possible value, such as the tag of a union's variant. Nobody needs to enter it. */
export function constantOf({ shape, isRequired }: Property): { value: unknown } | undefined {
  return isRequired && shape.kind === 'enum' && shape.values.length === 1 ? { value: shape.values[0] } : undefined;
}
