import { Controller, Get, Param } from '@nestjs/common';
import { QueryBus } from '@nestjs/cqrs';
import { objectSchemaOf, type Resource } from '#catalog';
import { type Caller, CurrentCaller, Operation, type Page, PageOf, ValidQuery } from '#http';
import { GetParameters, GetResource } from './get-resource.js';
import { ListParameters, ListResources } from './list-resources.js';
import { forEachType } from './type-variants.js';

@Controller('v1/data')
export class DataController {
  constructor(private readonly queries: QueryBus) {}

  @Get(':type')
  @Operation({
    id: 'list',
    tag: 'Data',
    summary: 'List resources.',
    query: ListParameters,
    variants: forEachType('list', ({ allFields }) => ({ answer: PageOf(objectSchemaOf(allFields)) })),
  })
  list(
    @CurrentCaller() { tenant }: Caller,
    @Param('type') type: string,
    @ValidQuery() parameters: ListParameters,
  ): Promise<Page<Resource>> {
    return this.queries.execute(new ListResources(tenant, type, parameters));
  }

  @Get(':type/:id')
  @Operation({
    id: 'get',
    tag: 'Data',
    summary: 'Get a resource.',
    query: GetParameters,
    variants: forEachType('get', ({ allFields, description }) => ({
      summary: description,
      answer: objectSchemaOf(allFields),
    })),
  })
  get(
    @CurrentCaller() { tenant }: Caller,
    @Param('type') type: string,
    @Param('id') id: string,
    @ValidQuery() parameters: GetParameters,
  ): Promise<Resource> {
    return this.queries.execute(new GetResource({ tenant, type, id }, parameters));
  }
}
