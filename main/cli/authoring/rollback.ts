import { rollBack } from '../../host/plugins/install/install';
import { Installed } from '../../host/plugins/install/install-places';
import { restartNeeded } from '../../host/plugins/install/pending';
import { historyOf, requireInstalled } from '../../host/plugins/install/updates';
import type { CliCommand } from '../command';
import { printResult } from '../output';
import { confirm, declined, YES_OPTION } from './asking';
import { Places, printWarning } from './places';

export const rollbackCommand: CliCommand = {
  summary: 'bring back the version before the latest update, with its data as of then',
  arguments: ['ID'],
  options: YES_OPTION,
  async run(commandLine) {
    const { hostOptions, positionals: [wanted] } = commandLine;
    const places = new Places(hostOptions);
    const { previous } = await historyOf(wanted, places);
    const installed = await Installed.read(places);
    // One that has been removed since its update can come back too.
    const id = previous ? installed.get(wanted)?.id ?? wanted : requireInstalled(installed, wanted).id;
    previous?.cautions?.forEach(printWarning);
    if (previous?.cautions && !(await confirm(commandLine, 'Go on?', true))) throw declined();
    const { version, newerData, restart } = await rollBack(id, places, undefined, previous?.time);
    if (restart) printWarning(restartNeeded(id, version));
    else printResult(`Rolled ${id} back to ${version}, with its data as of ${new Date(previous!.time).toLocaleString()}.`);
    if (newerData) printResult(`The newer data is kept in ${newerData}`);
    return 0;
  },
};
