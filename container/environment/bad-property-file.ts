import { ContainerError } from '../base/errors/errors';

export function badFile(file: string, line: number, summary: string, fix: string): ContainerError {
  return new ContainerError({ code: 'bad-property-file', summary, position: { file, line }, fix });
}
