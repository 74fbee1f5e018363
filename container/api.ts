// Every name here is a promise to users.
export { Component, Conditional, Configuration, Controller, DependsOn, Description, Lazy, ManagedBean, Named, Order, Primary, PriorityOrder, Profile, Qualifier, Repository, Role, Scope, Service } from './annotations/components';
export { Bean, ComponentScan, Import, ImportResource, PropertySource } from './annotations/configuration';
export { defineAnnotation } from './annotations/define';
export { Autowired, EventListener, Inject, Lookup, PostConstruct, PreDestroy, Resource, Value } from './annotations/members';
export { ContainerError, InvalidBeanError } from './errors/errors';
export { ref } from './registry/bean-definition';
