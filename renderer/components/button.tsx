import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { notify } from '../state/toasts';
import { Icon, type IconName } from './icon';

interface ButtonProps {
  label: string;
  icon?: IconName;
  /** `icon` shows the icon alone, with the label as its name and tooltip. */
  look?: 'plain' | 'primary' | 'danger' | 'quiet' | 'icon';
  autofocus?: boolean;
  /** Clicks are ignored. */
  waiting?: boolean;
  /** While a returned promise is pending, further clicks are ignored. */
  onClick(): unknown;
}

export function Button({ label, icon, look = 'plain', autofocus, waiting = false, onClick }: ButtonProps): VNode {
  const [busy, setBusy] = useState(false);
  const click = (): void => {
    if (busy || waiting) return;
    const work = onClick();
    if (!(work instanceof Promise)) return;
    setBusy(true);
    void work.finally(() => setBusy(false));
  };
  const name = look === 'icon' ? label : undefined;
  // Not `disabled`, which would take the focus away from someone on the keyboard.
  return (
    <button
      type="button"
      class={`button button-${look}`}
      aria-label={name}
      title={name}
      aria-disabled={busy || waiting}
      autofocus={autofocus}
      onClick={click}
    >
      {icon && <Icon name={icon} />}
      {look !== 'icon' && label}
    </button>
  );
}

const COPIED_MS = 1500;

export function CopyButton({ text }: { text: string }): VNode {
  const [copied, setCopied] = useState(false);
  useEffect(() => {
    const timer = copied ? setTimeout(() => setCopied(false), COPIED_MS) : undefined;
    return () => clearTimeout(timer);
  }, [copied]);

  // Unlike the newer clipboard API, this needs no permission, which a browser might refuse.
  const copy = (): void => {
    const fill = (event: ClipboardEvent): void => {
      event.clipboardData?.setData('text/plain', text);
      event.preventDefault();
    };
    document.addEventListener('copy', fill);
    if (document.execCommand('copy')) setCopied(true);
    else notify({ tone: 'bad', title: 'Could not copy', detail: 'Select the text and copy it by hand.' });
    document.removeEventListener('copy', fill);
  };
  return <Button look="quiet" icon={copied ? 'check' : 'copy'} label={copied ? 'Copied' : 'Copy'} onClick={copy} />;
}
