import type { Command } from 'commander';
import { jsonText, print, printable, printNote } from '../terminal/output.js';
import { wholeNumber } from './arguments.js';
import { connect, type Connection } from './connection.js';
import { remoteCommand } from './remote-command.js';

interface Options extends Connection {
  follow?: boolean;
  after?: number;
  last?: number;
  json?: boolean;
}

async function events({ follow, last, json = !process.stdout.isTTY, ...options }: Options): Promise<void> {
  const log = connect(options).events;
  const after = last === undefined ? options.after : Math.max(0, (await log.page({ limit: 1 })).head - last);
  const onReconnect = (error: unknown): void => {
    printNote(`relata: ${(error as Error).message} Connecting again.`);
  };
  for await (const event of follow ? log.follow({ after }, { onReconnect }) : log.read({ after })) {
    const { position, time, type, subject, actor } = event;
    await print(`${json ? jsonText(event) : printable([position, time, type, subject, actor].join('  '))}\n`);
  }
}

export function addEvents(program: Command): void {
  const command = remoteCommand(program, 'events', events);
  command
    .description('show the log, one event on a line')
    .option('-f, --follow', 'wait for new events, and resume after an outage')
    .option('--after <position>', 'start after this position; 0 by default', wholeNumber)
    .addOption(
      command.createOption('--last <count>', 'start with the latest events').argParser(wholeNumber).conflicts('after'),
    )
    .option('--json', 'whole events as JSON, also on a terminal');
}
