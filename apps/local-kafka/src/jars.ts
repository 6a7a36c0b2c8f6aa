import { execFile, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { publishFolder } from '#host';

const KAFKA_VERSION = '4.2.2';
const COPY_JARS = 'org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies';
const POM = `<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>relata</groupId><artifactId>local-kafka</artifactId><version>1</version>
  <dependencies>
    <dependency><groupId>org.apache.kafka</groupId><artifactId>kafka_2.13</artifactId><version>${KAFKA_VERSION}</version></dependency>
    <dependency><groupId>org.slf4j</groupId><artifactId>slf4j-simple</artifactId><version>1.7.36</version></dependency>
  </dependencies>
</project>`;

const cache = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'relata', `kafka-${KAFKA_VERSION}`);

/** What this machine lacks to run the broker, if anything. */
export function missingTool(): string | undefined {
  const java = spawnSync('java', ['--version'], { encoding: 'utf8' });
  if (java.status !== 0 || Number(/\d+/.exec(java.stdout)?.[0]) < 17) return 'Java 17 or later';
  if (!existsSync(cache) && spawnSync('mvn', ['--version']).status !== 0) return 'Maven';
  return undefined;
}

/** Fetches Kafka's jars with Maven, the first time only. */
export async function kafkaClassPath(): Promise<string> {
  const missing = missingTool();
  if (missing) throw new Error(`The local Kafka broker needs ${missing} on the PATH.`);
  if (!existsSync(cache)) {
    console.error(`Fetching Kafka ${KAFKA_VERSION} into ${cache}`);
    mkdirSync(dirname(cache), { recursive: true });
    const draft = mkdtempSync(`${cache}-`);
    writeFileSync(join(draft, 'pom.xml'), POM);
    try {
      await promisify(execFile)('mvn', ['--quiet', '--batch-mode', COPY_JARS, '-DoutputDirectory=jars'], {
        cwd: draft,
      });
    } catch (cause) {
      rmSync(draft, { recursive: true });
      throw new Error(`Maven could not fetch Kafka:\n${(cause as { stdout?: string }).stdout ?? ''}`, { cause });
    }
    publishFolder(draft, cache);
  }
  return join(cache, 'jars', '*');
}
