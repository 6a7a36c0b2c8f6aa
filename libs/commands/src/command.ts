import { applyDecorators } from '@nestjs/common';
import { DiscoveryService } from '@nestjs/core';
import { Command, CommandHandler } from '@nestjs/cqrs';
import { z } from 'zod';
import type { Catalog } from '#catalog';
import { ExtensionPoint } from '#common';
import type { Change, Reads, UnitOfWork } from '#event-store';
import type { Deed, Need, Permit } from '#permissions';

export interface CommandDefinition<Input> {
  summary: string;
  /** The resource that the answer and `expectedVersion` are about. */
  about(input: Input): string;
  /**
   * Where the input holds other refs, such as `lines.*.item`. Those of a known type must exist, and the handler gets
   * them as they are stored, whichever of a record's type names the caller used.
   */
  refs?: string[];
  /** The input that names who acts. The handler gets the actor there if the caller names no one. */
  actor?: string;
  /**
   * What a member needs of the access rules: a deed on the resource that the command is about, or a list. They also
   * need `read` on each of `refs`. Without this, the command is for admins.
   */
  needs?: Deed | { of(input: Input): Need[] }['of'];
  /** Whether it erases past values. It then goes through even if it breaks a rule of the model. */
  isErasure?: boolean;
  /** What else the handler reads, so that the batch loads it up front. The catalog may be out of date. */
  reads?(input: Input, catalog: Catalog): Reads;
  /** What the handler adds to the answer. */
  answer?: z.ZodObject;
  /** A narrower input for a tenant's own OpenAPI document. */
  documentedInput?(catalog: Catalog): z.ZodType | undefined;
}

/** What a handler may add to its answer. With `ref`, the answer is about that resource. */
export type Outcome = (Record<string, unknown> & { ref?: string }) | undefined;

export class BaseCommand<Input> extends Command<Outcome> {
  constructor(
    readonly input: Input,
    /** The ref that the command is about. */
    readonly subject: string,
    readonly work: UnitOfWork,
    readonly catalog: Catalog,
    /** Unset for an admin. */
    readonly permit?: Permit,
  ) {
    super();
  }
}

export interface CommandClass<Input = unknown> {
  new (input: Input, subject: string, work: UnitOfWork, catalog: Catalog, permit?: Permit): BaseCommand<Input>;
  readonly definition: CommandDefinition<Input>;
  readonly schema: z.ZodType<Input & { expectedVersion?: number | null }>;
}

/** Runs after every command, over its events, and may still refuse it. */
export type AfterCommand = (command: {
  work: UnitOfWork;
  catalog: Catalog;
  /** The ref that the command is about. */
  subject: string;
  changes: readonly Change[];
  isErasure?: boolean;
}) => Promise<void>;

/** They may append more events. */
export const CONSEQUENCES = new ExtensionPoint<AfterCommand>('consequences');

/** They come last, and see the events of the consequences too. */
export const INVARIANTS = new ExtensionPoint<AfterCommand>('invariants');

const ExpectedVersion = z
  .int()
  .min(0)
  .nullish()
  .describe('Refuses the command unless its resource is at this version. 0 is a resource without events.');

/**
 * Makes a command's base class. The class's name is the command's, and its route, validation and OpenAPI entry follow.
 */
export function defineCommand<Schema extends z.ZodObject>({
  input,
  ...definition
}: CommandDefinition<z.output<NoInfer<Schema>>> & { input: Schema }): CommandClass<z.output<Schema>> {
  type Input = z.output<Schema>;
  const schema: z.ZodType = (input as z.ZodObject).safeExtend({ expectedVersion: ExpectedVersion });
  return class extends BaseCommand<Input> {
    static readonly definition = definition;
    static readonly schema = schema as CommandClass<Input>['schema'];
  };
}

export const ExposedCommand = DiscoveryService.createDecorator<CommandClass>();

/** Binds a handler on the `CommandBus`, and offers its command over HTTP. */
export function Handles<Input>(command: CommandClass<Input>): ClassDecorator {
  return applyDecorators(CommandHandler(command), ExposedCommand(command as CommandClass));
}
