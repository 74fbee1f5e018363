#!/usr/bin/env node
import { dispatch } from './dispatch';
import { exit, watchOutput } from './output';

watchOutput();
void dispatch(process.argv.slice(2)).then(exit);
