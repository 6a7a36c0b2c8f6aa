import { Injectable } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import { z } from 'zod';
import { type Catalog, Catalogs, MODEL_REF } from '#catalog';
import { Extensions, Problem, typeOf, validate } from '#common';
import { type Origin, type Reads, type UnitOfWork, Writer } from '#event-store';
import { type AfterCommand, type CommandClass, CONSEQUENCES, INVARIANTS } from './command.js';
import { CommandRegistry } from './command-registry.js';
import { type RefSlot, refSlotsOf, resolveSlots } from './input-refs.js';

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
  input: Record<string, unknown> & { expectedVersion?: number | null };
  refs: RefSlot[];
}

/** A record's stream has the ref of its root type, whichever of its types the caller named. */
async function streamNamed(ref: string, work: UnitOfWork, catalog: Catalog): Promise<string> {
  if (!catalog.find(typeOf(ref))?.isDeclared) return ref;
  const [first = ref, second] = catalog.candidatesFor(ref);
  return second === undefined ? first : ((await catalog.locate(ref, work))?.row._ref ?? ref);
}

@Injectable()
export class CommandDispatcher {
  private readonly afterwards: AfterCommand[];

  constructor(
    private readonly registry: CommandRegistry,
    private readonly catalogs: Catalogs,
    private readonly writer: Writer,
    private readonly bus: CommandBus,
    extensions: Extensions,
  ) {
    this.afterwards = [...extensions.of(CONSEQUENCES), ...extensions.of(INVARIANTS)];
  }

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
      reads: valid.flatMap((command) => this.readsOf(command, origin.tenant)),
      run: async (work) => {
        const results: CommandResult[] = [];
        try {
          for (const command of valid) {
            if (results.length > 0) await work.breathe();
            results.push(await this.execute(command, work));
          }
        } catch (error) {
          throw located(error, results.length);
        }
        return results;
      },
    });
  }

  private validate(name: string, given: unknown, actor: string): ValidCommand {
    const command = this.registry.require(name);
    const { definition, schema } = command;
    const input = validate(schema, given) as ValidCommand['input'];
    if (definition.actor) input[definition.actor] ??= actor;
    return { command, input, refs: refSlotsOf(input, definition.refs) };
  }

  private readsOf({ command: { definition }, input, refs }: ValidCommand, tenant: string): Reads[] {
    const catalog = this.catalogs.latestKnown(tenant);
    const named = [definition.about(input), ...refs.map(({ given }) => given)];
    return [
      { streams: [MODEL_REF, ...named.flatMap((ref) => catalog.streamsOf(ref))] },
      definition.reads?.(input, catalog) ?? {},
    ];
  }

  private async execute({ command, input, refs }: ValidCommand, work: UnitOfWork): Promise<CommandResult> {
    const catalog = await this.catalogs.forCommand(work);
    await resolveSlots(refs, work, catalog);
    const subject = await streamNamed(command.definition.about(input), work, catalog);

    const found = (await work.read(subject))?.version ?? 0;
    const expected = input.expectedVersion ?? found;
    const conflict = (): Problem =>
      new Problem('version-conflict', `${subject} is at version ${found}, not ${expected}. Read it and decide again.`);
    if (found !== expected && found > 0) throw conflict();

    const earlier = work.changes.length;
    const outcome = await this.bus.execute(new command(input, subject, work, catalog));
    // For a resource without events the handler speaks first: `not-found` says more than a conflict.
    if (found !== expected) throw conflict();
    // A new model has checked all that there is.
    if (subject !== MODEL_REF) {
      for (const step of this.afterwards) await step({ work, catalog, subject, changes: work.changes.slice(earlier) });
    }

    const ref = outcome?.ref ?? subject;
    return { ref, version: (await work.read(ref))?.version ?? 0, position: work.position, ...outcome };
  }
}
