export function listenError(cause: unknown, host: string, protocol: 'UDP' | 'TCP', port: number): Error {
  const { code, message } = cause as NodeJS.ErrnoException;
  const reason = code === 'EADDRINUSE' ? 'the port is taken' : message;
  return new Error(
    `The simulator cannot listen on ${host}, ${protocol} port ${port}: ${reason}. Choose another port.`,
    {
      cause,
    },
  );
}
