export interface Message {
  topic: string;
  key: string;
  value: string;
  headers: Record<string, string>;
}

/** All that the relay needs of a Kafka client. Calls never overlap. */
export abstract class Publisher {
  abstract connect(): Promise<void>;

  /** Creates missing topics, keeps the order within each key, and resolves once every in-sync replica has them all. */
  abstract publish(messages: Message[]): Promise<void>;
}
