import { Module } from '@nestjs/common';
import { DatabaseObjects } from './database-objects.js';

@Module({ providers: [DatabaseObjects] })
export class DatabaseObjectsModule {}
