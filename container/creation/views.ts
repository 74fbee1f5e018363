import { dirname } from 'node:path';
import { isFile } from '../base/paths';
import type { Environment } from '../environment/environment';
import { ResourceLoader } from '../environment/resource-loader';
import type { ModuleLoader } from '../metadata/class-path';
import type { Owners } from '../owners/owners';
import type { ConfigurableListableBeanFactory } from './configurable-bean-factory';
import type { Transformers } from './transformers';

export interface ViewsParts {
  readonly owners: Owners;
  readonly environment: Environment;
  readonly transformers: Transformers;
  makeFactory(owner: string | undefined): ConfigurableListableBeanFactory;
}

/** Each owner's own way into the context, through which what it does is put down to it. Undefined is the application. */
export class Views {
  private readonly factories = new Map<string | undefined, ConfigurableListableBeanFactory>();
  private readonly environments = new Map<string, Environment>();

  constructor(private readonly parts: ViewsParts) {}

  factoryOf(owner: string | undefined): ConfigurableListableBeanFactory {
    let factory = this.factories.get(owner);
    if (!factory) this.factories.set(owner, (factory = this.parts.makeFactory(owner)));
    return factory;
  }

  environmentOf(owner: string | undefined): Environment {
    if (owner === undefined) return this.parts.environment;
    let environment = this.environments.get(owner);
    if (!environment) this.environments.set(owner, (environment = this.parts.environment.child()));
    return environment;
  }

  /** An owner's paths are relative to its folder, and the application's to the working directory. */
  resourceLoaderOf(owner: string | undefined): ResourceLoader {
    const location = this.parts.owners.get(owner)?.spec.location;
    return new ResourceLoader(location !== undefined && isFile(location) ? dirname(location) : location);
  }

  /** An owner that comes back gets new ones. */
  forget(owner: string): void {
    this.factories.delete(owner);
    this.environments.delete(owner);
    this.parts.transformers.forget(owner);
  }

  moduleLoaderOf(owner: string | undefined): ModuleLoader {
    return this.parts.transformers.loaderOf(owner);
  }
}
