/** Resolves when the process is asked to end. Later signals are ignored: npm and terminals often send two. */
export function terminationRequested(): Promise<void> {
  return new Promise((resolve) => {
    // `disconnect` means that the launcher in bin/ was killed.
    for (const event of ['SIGINT', 'SIGTERM', 'SIGHUP', 'disconnect']) process.on(event, resolve);
    process.channel?.unref();
  });
}
