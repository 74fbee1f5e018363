import type { Transport, ViewReport } from '../../main/workbench/protocol';
import type { Theme } from '../view/messages';
import type { HostConnection } from './host-connection';
import { PageState } from './page-state';
import { attachView, type AttachedView } from './view-bridge';

/** The pages that one client shows. They hear the host's events, save before it changes, and load again after it has restarted. */
export class OpenViews {
  private readonly attached = new Set<AttachedView>();
  private readonly state: PageState;

  constructor(private readonly transport: Transport, host: HostConnection) {
    this.state = new PageState(host);
    host.onEvent((event) => this.attached.forEach((view) => view.follow(event)));
    host.generation.subscribe(() => this.attached.forEach((view) => void view.reload()));
    transport.onPush((push) => push.kind === 'flush' && void this.flush().then(() => transport.request('flushed')));
  }

  /** Loads the view's page in an empty frame. It counts as open until it is disposed. */
  attach(frame: HTMLIFrameElement, view: ViewReport): AttachedView {
    const line = attachView(frame, view, this.transport, this.state);
    this.attached.add(line);
    return {
      ...line,
      dispose: () => {
        this.attached.delete(line);
        line.dispose();
      },
    };
  }

  setTheme(theme: Theme): void {
    for (const view of this.attached) view.setTheme(theme);
  }

  /** Resolves when every page has saved, or has had its time. */
  async flush(): Promise<void> {
    await Promise.all([...this.attached].map((view) => view.flush()));
  }
}
