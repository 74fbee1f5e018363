import { loadNodeDriver } from '../../plugins/sql-mapper/src/database/node-driver';

/** If not, sql-mapper runs on libsql. */
export const HAS_NODE_SQLITE = loadNodeDriver() !== undefined;
