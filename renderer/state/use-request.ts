import { useEffect, useState } from 'preact/hooks';
import type { Result } from '../../main/workbench/protocol';

/** Asks again whenever `inputs` change. The last answer stands until the next, and a late one is dropped. */
export function useRequest<T>(ask: () => Promise<Result<T>>, inputs: readonly unknown[]): Result<T> | undefined {
  const [result, setResult] = useState<Result<T>>();
  useEffect(() => {
    let wanted = true;
    void ask().then((answer) => wanted && setResult(answer));
    return () => {
      wanted = false;
    };
  }, inputs);
  return result;
}
