import type { VNode } from 'preact';
import { Button } from '../../components/button';
import { Empty } from '../../components/layout';
import { createExample, openBrowse, openPluginsFolder } from '../../state/actions';

export function FirstRun({ folder }: { folder: string | undefined }): VNode {
  return (
    <div class="first-run">
      <Empty
        icon="plugins"
        title="Drop a plugin here"
        hint="A plugin is a folder, one TypeScript or JavaScript file, or a .zip or .tgz. It needs no build step."
      >
        <Button label="Create an example" icon="plus" look="primary" onClick={createExample} />
        <Button label="Browse plugins" icon="search" onClick={openBrowse} />
        <Button label="Open the folder" icon="folder" onClick={openPluginsFolder} />
      </Empty>
      {folder && (
        <p class="muted">
          Or copy one into <code>{folder}</code>
        </p>
      )}
    </div>
  );
}
