import { Module } from '@nestjs/common';
import { ApplyModelHandler } from './apply-model.js';

@Module({ providers: [ApplyModelHandler] })
export class ModelModule {}
