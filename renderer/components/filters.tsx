import type { VNode } from 'preact';
import { Icon } from './icon';

interface FilterProps {
  label: string;
  value: string;
  onChange(value: string): void;
}

export function SearchField({ label, value, onChange, onEnter }: FilterProps & { onEnter?(): void }): VNode {
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key === 'Enter' && onEnter && !event.isComposing) {
      // The key would go on to press the first button of a dialog that this opens.
      event.preventDefault();
      onEnter();
    }
    if (event.key !== 'ArrowDown') return;
    event.preventDefault();
    document.querySelector<HTMLElement>('main [data-results]')?.focus();
  };
  return (
    <div class="search-field">
      <Icon name="search" />
      <input
        type="search"
        aria-label={label}
        placeholder={label}
        spellcheck={false}
        value={value}
        onInput={(event) => onChange(event.currentTarget.value)}
        onKeyDown={onKeyDown}
      />
    </div>
  );
}

export type Choice = readonly [value: string, title: string];

export function Select({ label, value, choices, onChange }: FilterProps & { choices: readonly Choice[] }): VNode {
  return (
    <select aria-label={label} value={value} onChange={(event) => onChange(event.currentTarget.value)}>
      {choices.map(([choice, title]) => (
        <option key={choice} value={choice}>
          {title}
        </option>
      ))}
    </select>
  );
}
