import { useEffect, useRef, useState } from 'preact/hooks';
import type { FoundPlugins, Result } from '../../../main/workbench/protocol';
import { transport } from '../../state/host';

const TYPING_MS = 300;

export interface Search {
  /** The latest answer, which stands while the next is on its way. */
  readonly answer?: { readonly text: string; readonly result: Result<FoundPlugins> };
  readonly searching: boolean;
  again(): void;
}

/** Searches the registry at once, and then whenever the typing pauses. An answer to earlier text is dropped. Undefined asks nothing. */
export function useSearch(text: string | undefined): Search {
  const [attempt, setAttempt] = useState(0);
  const [answer, setAnswer] = useState<Search['answer'] & { attempt: number }>();
  const lastText = useRef(text);
  useEffect(() => {
    if (text === undefined) return undefined;
    let wanted = true;
    const ask = async (): Promise<void> => {
      const result = await transport.request('search', text);
      if (wanted) setAnswer({ text, result, attempt });
    };
    const timer = setTimeout(ask, lastText.current === text ? 0 : TYPING_MS);
    lastText.current = text;
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [text, attempt]);
  return { answer, searching: answer?.text !== text || answer?.attempt !== attempt, again: () => setAttempt(attempt + 1) };
}
