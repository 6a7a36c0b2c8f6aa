import type { LoggerService } from '@nestjs/common';
import { type DestinationStream, type Level, type LevelWithSilent, type Logger, pino } from 'pino';
import { describeError } from '#common';

// Nest reports each module and route that it sets up.
const START_UP_CHATTER = new Set([
  'NestFactory',
  'InstanceLoader',
  'RoutesResolver',
  'RouterExplorer',
  'NestApplication',
]);

/** Drivers hang connections, statements and rows on their errors. None of that belongs in a log. */
function summaryOf(error: unknown): object {
  const { name, code, stack } = (error ?? {}) as Partial<NodeJS.ErrnoException>;
  return { name, code, message: describeError(error), stack };
}

/** Writes Nest's log as one JSON object a line. Log an object with a `message`, and any `error`, to add fields. */
export class JsonLogger implements LoggerService {
  private readonly sink: Logger;

  constructor(level: LevelWithSilent, destination: DestinationStream = process.stderr) {
    this.sink = pino(
      {
        level,
        messageKey: 'message',
        timestamp: pino.stdTimeFunctions.isoTime,
        formatters: { level: (label) => ({ level: label }) },
        serializers: { error: summaryOf },
      },
      destination,
    );
  }

  debug(entry: unknown, ...rest: unknown[]): void {
    this.write('debug', entry, rest.at(-1));
  }

  log(entry: unknown, ...rest: unknown[]): void {
    const context = rest.at(-1);
    this.write(START_UP_CHATTER.has(String(context)) ? 'debug' : 'info', entry, context);
  }

  warn(entry: unknown, ...rest: unknown[]): void {
    this.write('warn', entry, rest.at(-1));
  }

  error(entry: unknown, ...rest: unknown[]): void {
    this.write('error', entry, rest.at(-1));
  }

  private write(level: Level, entry: unknown, context: unknown): void {
    if (entry instanceof Error) this.sink[level]({ context, message: entry.message, error: entry });
    else this.sink[level](typeof entry === 'object' ? { context, ...entry } : { context, message: entry });
  }
}
