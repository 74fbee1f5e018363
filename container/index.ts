import * as api from './api';
import { providedModules } from './source/provided-modules';

providedModules.set('beanhost', api);

export * from './api';
