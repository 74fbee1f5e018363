import type { Class, ClassMetadata, FactoryBean } from 'beanhost';
import type { MapperDatabase } from './mapper-database';

/** Makes one mapper: an instance of its class, with the statements filled in. Its module runs only then. */
export class MapperFactoryBean implements FactoryBean<object> {
  constructor(private readonly mapper: ClassMetadata, private readonly database: MapperDatabase) {}

  getObject(): object {
    return Object.assign(Reflect.construct(this.getObjectType(), []), this.database.statementsOf(this.mapper));
  }

  getObjectType(): Class {
    return this.mapper.loadClass();
  }
}
