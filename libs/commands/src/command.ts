import { applyDecorators } from '@nestjs/common';
import { DiscoveryService } from '@nestjs/core';
import { Command, CommandHandler } from '@nestjs/cqrs';
import { z } from 'zod';
import type { Reads, UnitOfWork } from '#event-store';

export interface CommandDefinition<Input> {
  summary: string;
  /** The resource that the answer and `expectedVersion` are about. */
  about(input: Input, actor: string): string;
  /** The other refs in the input. Those of a known type must exist. */
  refersTo?(input: Input, actor: string): (string | null | undefined)[];
  /** What else the handler reads, so that the batch loads it up front. */
  reads?(input: Input): Reads;
}

export class BaseCommand<Input> extends Command<void> {
  constructor(
    readonly input: Input,
    /** The ref that the command is about. */
    readonly subject: string,
    readonly work: UnitOfWork,
  ) {
    super();
  }
}

export interface CommandClass<Input = unknown> {
  new (input: Input, subject: string, work: UnitOfWork): BaseCommand<Input>;
  readonly definition: CommandDefinition<Input>;
  readonly schema: z.ZodType<Input & { expectedVersion?: number | null }>;
}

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
