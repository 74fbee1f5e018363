import type { VNode } from 'preact';
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { HostReport } from '../../main/workbench/protocol';
import { Dialog } from '../components/dialog';
import { Icon } from '../components/icon';
import { transport } from '../state/host';
import { formatNumber } from '../text/format';
import { listEntries, type Entry } from './entries';
import { announce, Outcome, type Run } from './outcome';
import { closePalette, paletteQuery } from './palette-state';
import { rank } from './rank';

const SHOWN = 100;

function Highlighted({ text, positions }: { text: string; positions: readonly number[] }): VNode {
  const runs: { text: string; hit: boolean }[] = [];
  text.split('').forEach((character, index) => {
    const [last, hit] = [runs.at(-1), positions.includes(index)];
    if (last?.hit === hit) last.text += character;
    else runs.push({ text: character, hit });
  });
  return <span class="clip">{runs.map((run) => (run.hit ? <mark>{run.text}</mark> : run.text))}</span>;
}

export function Palette({ report, query }: { report: HostReport; query: string }): VNode {
  const [wantedIndex, setIndex] = useState(0);
  const [run, setRun] = useState<Run>();
  const awaited = useRef<Run | undefined>(undefined);
  const matches = useMemo(() => rank(listEntries(report), query), [report, query]);
  const shown = matches.slice(0, SHOWN);
  const index = Math.min(wantedIndex, shown.length - 1);

  useEffect(() => () => void (awaited.current = undefined), []);
  useLayoutEffect(() => document.getElementById(`command-${index}`)?.scrollIntoView({ block: 'nearest' }), [index, query, run]);

  const choose = async ({ title, action }: Entry): Promise<void> => {
    if (typeof action === 'function') {
      closePalette();
      return void action();
    }
    const started = (awaited.current = { title });
    setRun(started);
    const result = await transport.request('runCommand', action.commandId);
    if (awaited.current === started) setRun({ title, result });
    else announce(title, result);
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.isComposing || shown.length === 0) return;
    if (event.key === 'ArrowDown') setIndex((index + 1) % shown.length);
    else if (event.key === 'ArrowUp') setIndex((index + shown.length - 1) % shown.length);
    else if (event.key === 'Enter' && !event.repeat) void choose(shown[index].entry);
    else return;
    event.preventDefault();
  };

  return (
    <Dialog label="Command palette" class="palette" onClose={closePalette}>
      <div class="palette-input">
        <Icon name="search" />
        <input
          role="combobox"
          aria-label="Search commands"
          aria-controls="commands"
          aria-autocomplete="list"
          aria-expanded={shown.length > 0}
          aria-activedescendant={index < 0 ? undefined : `command-${index}`}
          placeholder="Search commands"
          spellcheck={false}
          autofocus
          value={query}
          onInput={(event) => {
            paletteQuery.set(event.currentTarget.value);
            setIndex(0);
            if (run?.result) setRun(undefined);
          }}
          onKeyDown={onKeyDown}
        />
      </div>
      <div id="commands" class="palette-list" role="listbox" aria-label="Commands" hidden={shown.length === 0}>
        {shown.map(({ entry, positions }, nth) => (
          <div
            key={nth}
            id={`command-${nth}`}
            class="palette-option"
            role="option"
            aria-selected={nth === index}
            onMouseDown={(event) => event.preventDefault()}
            onClick={() => {
              setIndex(nth);
              void choose(entry);
            }}
          >
            <Icon name={entry.icon} />
            <Highlighted text={entry.title} positions={positions} />
            <span class="clip muted palette-description">{entry.description}</span>
            <span class="muted">{entry.source}</span>
          </div>
        ))}
      </div>
      {shown.length === 0 && <p class="palette-none">No command matches. A plugin adds one by marking a method with @Command.</p>}
      <div class="outcome" role="status">
        {run && <Outcome run={run} />}
      </div>
      <p class="palette-keys">
        <span>
          <kbd>↑</kbd> <kbd>↓</kbd> choose
        </span>
        <span>
          <kbd>Enter</kbd> run
        </span>
        <span>
          <kbd>Esc</kbd> close
        </span>
        {matches.length > SHOWN && <span>Type to reach {formatNumber(matches.length - SHOWN)} more</span>}
      </p>
    </Dialog>
  );
}
