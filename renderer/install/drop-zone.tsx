import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { Empty } from '../components/layout';
import { offer } from './install';

const hasFiles = (event: DragEvent): boolean => event.dataTransfer?.types.includes('Files') ?? false;

function contentOf(item: DataTransferItem): (File | FileSystemDirectoryEntry)[] {
  const entry = item.webkitGetAsEntry();
  const content = entry?.isDirectory ? (entry as FileSystemDirectoryEntry) : item.getAsFile();
  return content ? [content] : [];
}

/** Takes files and folders dropped anywhere on the window. */
export function DropZone(): VNode | null {
  const [dragging, setDragging] = useState(false);
  useEffect(() => {
    const listening = new AbortController();
    const on = (type: 'dragenter' | 'dragover' | 'dragleave' | 'drop', listener: (event: DragEvent) => void): void =>
      addEventListener(type, (event) => hasFiles(event) && listener(event), { signal: listening.signal });
    const accept = (event: DragEvent): void => {
      event.preventDefault();
      setDragging(true);
    };
    on('dragenter', accept);
    on('dragover', accept);
    on('dragleave', ({ relatedTarget }) => relatedTarget ?? setDragging(false));
    on('drop', (event) => {
      event.preventDefault();
      setDragging(false);
      void offer([...event.dataTransfer!.items].flatMap(contentOf));
    });
    return () => listening.abort();
  }, []);

  if (!dragging) return null;
  // A drag that the system cancels may end with no event, and the mouse moves freely only after it.
  return (
    <div class="drop-zone" onMouseMove={() => setDragging(false)}>
      <Empty
        icon="install"
        title="Drop to install"
        hint="A folder, a .ts or .js file, a .zip or a .tgz. Nothing runs until you confirm."
      />
    </div>
  );
}
