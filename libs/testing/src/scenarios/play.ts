import { Module } from '@nestjs/common';
import { DiscoveryModule, NestFactory } from '@nestjs/core';
import { CqrsModule } from '@nestjs/cqrs';
import { Catalogs } from '#catalog';
import { CommandDispatcher, CommandRegistry, CommandsModule } from '#commands';
import { describeError, Extensions, Problem } from '#common';
import { AggregateRegistry, DEFAULT_TENANT, MemoryWriter, type Origin, Writer } from '#event-store';
import type { NestModule } from '#runtime';
import type { ScenarioEvent } from './events.js';

export interface Circumstances {
  /** `user/tester` by default. */
  actor?: string;
  /** 2026-01-01T00:00:00Z by default. */
  time?: string | Date;
}

export interface Script {
  modules: NestModule[];
  given: ScenarioEvent[];
  past: Circumstances;
  command: { name: string; input: unknown };
  present: Circumstances;
}

/** A refused command has no events and no answer. */
export interface ScenarioResult {
  events: ScenarioEvent[];
  answer?: Record<string, unknown>;
  refusal?: Problem;
}

@Module({})
class ScenarioModule {}

/** As it is after a trip through HTTP or the log. */
export const asJson = <Value>(value: Value): Value => JSON.parse(JSON.stringify(value)) as Value;

async function enter(
  writer: MemoryWriter,
  { actor = 'user/tester', time = '2026-01-01T00:00:00Z' }: Circumstances,
): Promise<Origin> {
  await writer.advanceTo(new Date(time));
  const ids = { correlationId: 'scenario', causationId: 'scenario', traceparent: null };
  return { tenant: DEFAULT_TENANT, actor, via: null, ...ids };
}

async function record(
  writer: MemoryWriter,
  aggregates: AggregateRegistry,
  origin: Origin,
  { subject, type, data }: ScenarioEvent,
): Promise<void> {
  try {
    // As on replay, no rule applies: a history may be older than a rule.
    const aggregate = { ...aggregates.of(subject), rules: undefined };
    await writer.submit({
      origin,
      run: async (work) => {
        (await work.open(aggregate, subject)).append(type, data);
      },
    });
  } catch (cause) {
    throw new Error(`The given ${type} of ${subject} cannot have happened: ${describeError(cause)}`, { cause });
  }
}

/** Runs a command through the server's own dispatcher and unit of work, on a log in memory. */
export async function play({ modules, given, past, command, present }: Script): Promise<ScenarioResult> {
  const writer = new MemoryWriter(DEFAULT_TENANT);
  const app = await NestFactory.createApplicationContext(
    {
      module: ScenarioModule,
      global: true,
      imports: [DiscoveryModule, CqrsModule.forRoot(), CommandsModule, ...modules],
      providers: [Extensions, Catalogs, AggregateRegistry, { provide: Writer, useValue: writer }],
      exports: [DiscoveryModule, Extensions, Catalogs, Writer],
    },
    { logger: ['error', 'warn'], abortOnError: false },
  );
  try {
    const before = await enter(writer, past);
    for (const event of given) await record(writer, app.get(AggregateRegistry), before, event);

    // Left to the dispatcher, this would pass for the refusal `not-found`.
    if (!app.get(CommandRegistry).all.some(({ name }) => name === command.name)) {
      throw new Error(`No handler of ${command.name} is among the providers of these modules.`);
    }
    const origin = await enter(writer, present);
    const request = { origin, member: undefined, commands: [asJson(command)], size: 0 };
    const [answer] = await app.get(CommandDispatcher).dispatch(request);
    const appended = writer.changes.slice(given.length);
    return { answer, events: appended.map(({ event: { subject, type, data } }) => ({ subject, type, data })) };
  } catch (error) {
    if (error instanceof Problem) return { events: [], refusal: error };
    throw error;
  } finally {
    await app.close();
  }
}
