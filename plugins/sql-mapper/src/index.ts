// Every name here is a promise to plugin authors.
export { Delete, Insert, Mapper, Param, Select, Transactional, Update } from './annotations';
export { MapperScan } from './scan/mapper-scan';
export type { MapperScanOptions } from './scan/mapper-scan';
export type { Json, TypeHandler } from './type-handler';
