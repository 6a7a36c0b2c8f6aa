import { Controller, Get } from '@nestjs/common';
import { z } from 'zod';
import { type Caller, CurrentCaller, Operation } from '#http';

const Me = z.object({ tenant: z.string(), actor: z.string(), roles: z.array(z.string()) });

@Controller('v1/me')
export class MeController {
  @Get()
  @Operation({ id: 'me', tag: 'Keys', summary: 'Show whom a key or token stands for.', isForMembers: true, answer: Me })
  me(@CurrentCaller() { tenant, actor, roles }: Caller): z.infer<typeof Me> {
    return { tenant, actor, roles };
  }
}
