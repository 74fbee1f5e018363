import { dispatch } from './dispatch';
import { exit, watchOutput } from './output';

watchOutput();
// For a command that never gets to its end.
process.exitCode = 1;
void dispatch(process.argv.slice(2)).then(exit);
