export * from './command.js';
export * from './command-dispatcher.js';
export * from './commands.module.js';
