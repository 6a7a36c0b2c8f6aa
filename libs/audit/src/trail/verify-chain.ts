import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { z } from 'zod';
import { WholeNumberText } from '#common';
import { ChainVerifier, type Verification } from '#event-store';

export const VerifyParameters = z
  .strictObject({
    position: WholeNumberText(0).optional().describe('A position that was kept elsewhere.'),
    hash: z.string().optional().describe('The hash that was kept with it.'),
  })
  .refine(
    ({ position, hash }) => (position === undefined) === (hash === undefined),
    'Give both position and hash, or neither',
  );

export type VerifyParameters = z.output<typeof VerifyParameters>;

export class VerifyChain extends Query<Verification> {
  constructor(
    readonly tenant: string,
    readonly parameters: VerifyParameters,
  ) {
    super();
  }
}

@QueryHandler(VerifyChain)
export class VerifyChainHandler implements IQueryHandler<VerifyChain> {
  constructor(private readonly verifier: ChainVerifier) {}

  execute({ tenant, parameters: { position, hash } }: VerifyChain): Promise<Verification> {
    return this.verifier.verify(tenant, position === undefined || hash === undefined ? undefined : { position, hash });
  }
}
