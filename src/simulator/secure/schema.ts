import { isTree, type Tree } from '../../protocol/value';
import type { Resources } from './resources';

export const SCHEMA = '/api/ssc/schema';

const OPERATION = { responses: { 200: { description: 'Done' } } };

/** An OpenAPI text with the paths and their methods. That of a real unit describes the fields too. */
export function schemaOf(resources: Resources): string {
  const paths: Tree = {};
  for (const path of resources.paths()) {
    const methods: Tree = {};
    if (resources.isReadable(path)) {
      methods.get = OPERATION;
    }
    if (resources.writableAt(path).length > 0) {
      methods.put = OPERATION;
    }
    paths[path] = methods;
  }
  const versions = resources.read('/api/ssc/version');
  const version = isTree(versions) ? versions.schema : undefined;
  return JSON.stringify({ openapi: '3.0.3', info: { title: 'Simulated device', version }, paths });
}
