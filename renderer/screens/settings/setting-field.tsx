import type { VNode } from 'preact';
import { useEffect, useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Result, SettingReport } from '../../../main/workbench/protocol';
import { Button } from '../../components/button';
import { transport } from '../../state/host';
import { describeError } from '../../text/format';
import { describeRules, fromText, toText } from './setting-text';

interface ControlProps {
  setting: SettingReport;
  text: string;
  shared: { id: string; 'aria-describedby': string; 'aria-invalid': boolean };
  onEdit(text: string): void;
  onCommit(text: string): void;
}

function Control({ setting: { type, choices = [], min, max, integer }, text, shared, onEdit, onCommit }: ControlProps): VNode {
  type Typed = { currentTarget: { value: string } };
  const field = {
    ...shared,
    value: text,
    onInput: (event: Typed): void => onEdit(event.currentTarget.value),
    onChange: (event: Typed): void => onCommit(event.currentTarget.value),
  };
  switch (type) {
    case 'boolean':
      return (
        <input
          {...shared}
          type="checkbox"
          checked={text === 'true'}
          onChange={(event) => onCommit(String(event.currentTarget.checked))}
        />
      );
    case 'choice':
      return (
        <select {...field}>
          {choices.map((choice) => (
            <option key={choice}>{choice}</option>
          ))}
        </select>
      );
    case 'list':
      return <textarea {...field} rows={3} spellcheck={false} />;
    case 'number':
      return <input {...field} type="number" min={min} max={max} step={integer ? 1 : 'any'} />;
    default:
      return <input {...field} type="text" spellcheck={false} />;
  }
}

/** One setting. It is stored on Enter or on leaving the field; a value that is refused stays there to be corrected. */
export function SettingField({ groupId, setting }: { groupId: string; setting: SettingReport }): VNode {
  const id = useId();
  const stored = toText(setting.value);
  const [draft, setDraft] = useState<string>();
  const [outcome, setOutcome] = useState<{ error?: string }>();
  const sent = useRef<string | undefined>(undefined);

  // A draft stands until the report shows what was sent, so the field never jumps back, nor loses what was typed since.
  useEffect(() => setDraft((text) => (text === sent.current ? undefined : text)), [stored, setting.modified]);

  const settle = (result: Result<unknown>): void => setOutcome({ error: result.ok ? undefined : describeError(result.error) });
  const edit = (text: string): void => {
    sent.current = undefined;
    setDraft(text);
    setOutcome(undefined);
  };
  const commit = async (text: string): Promise<void> => {
    edit(text);
    const value = fromText(setting, text);
    if (value === undefined) return setOutcome({ error: 'Enter a number.' });
    sent.current = text;
    settle(await transport.request('setSetting', groupId, setting.key, value));
  };
  const reset = async (): Promise<void> => {
    document.getElementById(id)?.focus();
    setDraft(undefined);
    settle(await transport.request('resetSetting', groupId, setting.key));
  };

  // A shortcut to another screen, or a reload, takes the field away with no change event.
  const commitDraft = useRef(() => {});
  commitDraft.current = () => void (draft !== undefined && draft !== sent.current && commit(draft));
  useLayoutEffect(() => {
    const leave = (): void => commitDraft.current();
    addEventListener('beforeunload', leave);
    return () => {
      removeEventListener('beforeunload', leave);
      leave();
    };
  }, []);

  const shared = { id, 'aria-describedby': `${id}-about ${id}-outcome`, 'aria-invalid': outcome?.error !== undefined };
  return (
    <div class={`setting${setting.modified ? ' modified' : ''}`}>
      <div class="setting-about">
        <label for={id}>{setting.title}</label>
        <div id={`${id}-about`}>
          {setting.description && <p class="muted">{setting.description}</p>}
          <p class="setting-rules">{describeRules(setting)}</p>
        </div>
      </div>
      <div class="setting-control">
        <Control setting={setting} text={draft ?? stored} shared={shared} onEdit={edit} onCommit={(text) => void commit(text)} />
        <p id={`${id}-outcome`} class={`toned tone-${outcome?.error ? 'bad' : 'good'}`} role="status">
          {outcome && (outcome.error ?? 'Saved')}
        </p>
      </div>
      {(setting.modified || outcome?.error) && (
        <Button look="icon" icon="reset" label={`Reset ${setting.title}`} onClick={reset} />
      )}
    </div>
  );
}
