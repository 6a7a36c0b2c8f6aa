import { Injectable } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import { z } from 'zod';
import { Catalog } from '#catalog';
import { Problem, validate } from '#common';
import { type Origin, type Reads, type UnitOfWork, Writer } from '#event-store';
import type { CommandClass } from './command.js';
import { CommandRegistry } from './command-registry.js';

export const CommandResult = z.object({
  ref: z.string().describe('The resource that the command is about.'),
  version: z.int().describe('Its version after the command.'),
  position: z.int().describe('The end of the log after the command.'),
});

export type CommandResult = z.infer<typeof CommandResult>;

export interface CommandRequest {
  origin: Origin;
  commands: { name: string; input: unknown }[];
  idempotencyKey?: string;
  size: number;
  /** Whether a refusal says which command it is about. */
  isIndexed?: boolean;
}

interface ValidCommand {
  command: CommandClass;
  input: { expectedVersion?: number | null };
  subject: string;
  references: string[];
}

@Injectable()
export class CommandDispatcher {
  constructor(
    private readonly registry: CommandRegistry,
    private readonly catalog: Catalog,
    private readonly writer: Writer,
    private readonly bus: CommandBus,
  ) {}

  /** Validates commands, and runs them in order as one job of their tenant's writer: all or nothing. */
  dispatch({ origin, commands, idempotencyKey, size, isIndexed }: CommandRequest): Promise<CommandResult[]> {
    const located = (error: unknown, index: number): unknown =>
      isIndexed && error instanceof Problem ? error.with({ index }) : error;

    const valid = commands.map(({ name, input }, index) => {
      try {
        return this.validate(name, input, origin.actor);
      } catch (error) {
        throw located(error, index);
      }
    });

    return this.writer.submit({
      origin,
      size,
      idempotency: idempotencyKey === undefined ? undefined : { key: idempotencyKey, request: commands },
      reads: valid.flatMap((command) => this.readsOf(command)),
      run: async (work) => {
        const results: CommandResult[] = [];
        try {
          for (const command of valid) results.push(await this.execute(command, work));
        } catch (error) {
          throw located(error, results.length);
        }
        return results;
      },
    });
  }

  private validate(name: string, given: unknown, actor: string): ValidCommand {
    const command = this.registry.require(name);
    const input = validate(command.schema, given);
    const references = command.definition.refersTo?.(input, actor).filter((ref) => typeof ref === 'string') ?? [];
    return { command, input, subject: command.definition.about(input, actor), references };
  }

  private readsOf({ command, input, subject, references }: ValidCommand): Reads[] {
    const streams = [subject, ...references.flatMap((ref) => this.catalog.streamOf(ref) ?? [])];
    return [{ streams }, command.definition.reads?.(input) ?? {}];
  }

  private async execute(
    { command, input, subject, references }: ValidCommand,
    work: UnitOfWork,
  ): Promise<CommandResult> {
    const currentVersion = async (): Promise<number> => (await work.read(subject))?.version ?? 0;
    const found = await currentVersion();
    const expected = input.expectedVersion ?? found;
    const conflict = (): Problem =>
      new Problem('version-conflict', `${subject} is at version ${found}, not ${expected}. Read it and decide again.`);
    if (found !== expected && found > 0) throw conflict();

    for (const ref of references) {
      if (!(await this.catalog.exists(ref, work))) throw new Problem('unknown-reference', `${ref} does not exist.`);
    }
    await this.bus.execute(new command(input, subject, work));
    // For a resource without events the handler speaks first: `not-found` says more than a conflict.
    if (found !== expected) throw conflict();
    return { ref: subject, version: await currentVersion(), position: work.position };
  }
}
