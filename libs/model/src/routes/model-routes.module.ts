import { Module } from '@nestjs/common';
import { GetCatalogHandler } from './get-catalog.js';
import { ModelController } from './model.controller.js';

@Module({ controllers: [ModelController], providers: [GetCatalogHandler] })
export class ModelRoutesModule {}
