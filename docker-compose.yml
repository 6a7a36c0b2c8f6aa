x-relata: &relata
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  environment:
    DATABASE_URL: postgres://relata:${POSTGRES_PASSWORD:-relata}@postgres:5432/relata
    RELATA_ADMIN_KEY: ${RELATA_ADMIN_KEY:?Set RELATA_ADMIN_KEY to a long random key}
    KAFKA_BROKERS: kafka:19092
  healthcheck:
    test:
      [CMD, node, -e, "fetch('http://127.0.0.1:3000/health/ready').then((answer) => process.exit(answer.ok ? 0 : 1))"]
    interval: 5s
    start_period: 60s

services:
  postgres:
    image: postgres:18
    user: postgres
    restart: unless-stopped
    environment:
      POSTGRES_USER: relata
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-relata}
      POSTGRES_DB: relata
    volumes:
      - postgres:/var/lib/postgresql
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=relata]
      interval: 2s
      retries: 30

  kafka:
    image: apache/kafka:4.1.0
    restart: unless-stopped
    ports:
      - 127.0.0.1:9092:9092
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: HOST://:9092,INTERNAL://:19092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: HOST://127.0.0.1:9092,INTERNAL://kafka:19092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: HOST:PLAINTEXT,INTERNAL:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INTERNAL
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@127.0.0.1:9093
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_NUM_PARTITIONS: 3
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
    volumes:
      - kafka:/var/lib/kafka/data
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-broker-api-versions.sh, --bootstrap-server, 'kafka:19092']
      interval: 10s
      timeout: 15s
      retries: 12

  api:
    <<: *relata
    command: [api]
    ports:
      - 127.0.0.1:3000:3000
    depends_on:
      postgres: { condition: service_healthy }

  worker:
    <<: *relata
    command: [worker]
    depends_on:
      postgres: { condition: service_healthy }
      kafka: { condition: service_started }

volumes:
  postgres:
  kafka:
