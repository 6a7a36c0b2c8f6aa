import { Module } from '@nestjs/common';
import { CommandDispatcher } from './command-dispatcher.js';
import { CommandRegistry } from './command-registry.js';
import { CommandsController } from './commands.controller.js';

@Module({ controllers: [CommandsController], providers: [CommandDispatcher, CommandRegistry] })
export class CommandsModule {}
