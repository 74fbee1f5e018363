import { Ledger } from '../owners/ledger';

/** How things stand in the present pass through the steps of refresh. Where nothing fails there is only one. */
export class Pass {
  /** Something has changed that the steps behind us have not seen, so another pass has to follow. The steps ahead are skipped. */
  isOutdated = false;
  /** Going on within the step would build on what is about to change. */
  mustStop = false;
  /** Why the beans are not as in a fresh start, and no further pass can make them so. */
  reasonToRestart: string | undefined = undefined;
  /** Holds what this pass has added from its hook beans: the order of the processors, converters, and the freeze. */
  hooks: Ledger;

  /** Those from before a live change, which bystanders still get until the definitions are whole again. */
  earlierHooks: Ledger | undefined = undefined;

  constructor(private readonly root: Ledger) {
    this.hooks = new Ledger(undefined, root);
  }

  startOver(keepsHooks: boolean): void {
    if (keepsHooks && !this.earlierHooks) (this.earlierHooks = this.hooks).rewind();
    else this.hooks.close();
    this.hooks = new Ledger(undefined, this.root);
    this.isOutdated = this.mustStop = false;
  }
}
