import { type DynamicModule, Module } from '@nestjs/common';
import { KAFKA_OPTIONS, type KafkaOptions } from './kafka-options.js';
import { KafkaRelay } from './kafka-relay.js';
import { KafkaJsPublisher } from './kafkajs/kafkajs-publisher.js';
import { Publisher } from './publisher.js';

@Module({})
export class KafkaRelayModule {
  static forRoot(options: KafkaOptions): DynamicModule {
    return {
      module: KafkaRelayModule,
      providers: [
        KafkaRelay,
        { provide: KAFKA_OPTIONS, useValue: options },
        { provide: Publisher, useClass: KafkaJsPublisher },
      ],
    };
  }
}
