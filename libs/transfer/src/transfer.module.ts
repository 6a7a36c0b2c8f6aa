import { type DynamicModule, Module } from '@nestjs/common';
import { ExportController } from './export/export.controller.js';
import { Exports } from './export/exports.js';
import { Admission } from './import/http/admission.js';
import { ImportController, MAX_IMPORT_BYTES } from './import/http/import.controller.js';
import { UploadFolders } from './import/http/upload-folders.js';
import { Imports } from './import/imports.js';

const DEFAULT_MAX_IMPORT_BYTES = 256 * 2 ** 20;

@Module({})
export class TransferModule {
  static forRoot(maxImportBytes = DEFAULT_MAX_IMPORT_BYTES): DynamicModule {
    return {
      module: TransferModule,
      controllers: [ImportController, ExportController],
      providers: [Admission, UploadFolders, Imports, Exports, { provide: MAX_IMPORT_BYTES, useValue: maxImportBytes }],
    };
  }
}
