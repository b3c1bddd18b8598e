import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';

type Methods = Record<string, (...parameters: never[]) => unknown>;

export type Worker<M extends Methods> = {
  call<K extends keyof M>(method: K, ...parameters: Parameters<M[K]>): Promise<Awaited<ReturnType<M[K]>>>;
  stop(): Promise<unknown>;
};

/** Runs one of the benchmark's files as a process of its own. It takes one call at a time. */
export function startWorker<M extends Methods>(name: string): Worker<M> {
  const child = fork(join(__dirname, `${name}.js`), { execArgv: ['--expose-gc'] });
  const exited = once(child, 'exit');
  return {
    call: (method, ...parameters) =>
      new Promise((resolve, reject) => {
        const fail = (): void => reject(new Error(`The ${name} process ended during ${String(method)}.`));
        child.once('exit', fail).once('message', ({ result }: { result: never }) => {
          child.off('exit', fail);
          resolve(result);
        });
        child.send({ method, parameters });
      }),
    stop: () => {
      child.kill();
      return exited;
    },
  };
}

export function serve(methods: Methods): void {
  process.on('disconnect', () => process.exit());
  process.on('message', ({ method, parameters }: { method: string; parameters: never[] }) => {
    void Promise.resolve(methods[method]?.(...parameters)).then((result) => process.send?.({ result }));
  });
}
