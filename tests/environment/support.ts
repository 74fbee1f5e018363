import { ContainerError } from '../../container/base/errors/errors';
import { Environment } from '../../container/environment/environment';

export function environmentWith(properties: Record<string, string>): Environment {
  const environment = new Environment();
  Object.assign(environment.getSystemProperties(), properties);
  return environment;
}

/** The container's error that `work` throws. Anything else, or no error, fails the test. */
export function errorOf(work: () => unknown): ContainerError {
  try {
    work();
  } catch (error) {
    if (error instanceof ContainerError) return error;
    throw error;
  }
  throw new Error('Nothing was thrown.');
}
