import {
  Component, Conditional, Configuration, Controller, DependsOn, Description, Fallback, Lazy, ManagedBean, Named, Order, Primary,
  PriorityOrder, Profile, Qualifier, Repository, Role, Scope, Service,
} from '../../metadata/annotations/components';
import { ConditionalOnBean, ConditionalOnMissingBean, ConditionalOnProperty } from '../../metadata/annotations/conditions';
import { Bean, ComponentScan, Import, ImportResource, PropertySource } from '../../metadata/annotations/configuration';
import type { AnnotationKey } from '../../metadata/annotations/define';
import {
  Autowired, EventListener, Inject, Lookup, PostConstruct, PreDestroy, Resource, Value,
} from '../../metadata/annotations/members';
import { ConfigurationProperties } from '../../metadata/annotations/properties';
import {
  ANNOTATION, ANYTHING, CLASS, either, exactly, listOf, NUMBER, ofKind, optionsOf, SWITCH, TEXT, type Signature,
} from './expectations';

/** The places where an annotation may have an effect, as a fix names them. One element may be several. */
export const PLACES = {
  class: 'a class',
  method: 'a method',
  field: 'a field',
  parameter: 'a parameter',
  instanceMethod: 'an instance method',
  instanceField: 'an instance field',
  beanMethod: 'a @Bean method',
  listener: 'an @EventListener method',
  injectedMember: 'a member that has @Autowired',
  injectedParameter: 'a parameter of a constructor or of a method with @Bean or @Autowired',
} as const;

export type Place = keyof typeof PLACES;

/** Where an annotation counts, and what it may be called with. */
export interface Rule extends Signature {
  readonly on: readonly Place[];
  /** Each of several in one place counts. */
  readonly adds?: boolean;
}

export type Rules = readonly (readonly [annotations: readonly AnnotationKey[], rule: Rule])[];

export function containerRules(): Rules {
  const bean: Place[] = ['class', 'beanMethod'];
  const member: Place[] = ['instanceMethod', 'instanceField'];
  const point: Place[] = ['injectedMember', 'injectedParameter'];
  const texts = either(TEXT, listOf(TEXT));
  const filters = listOf(optionsOf({ annotation: ANNOTATION, assignableTo: CLASS, regex: ANYTHING, custom: CLASS, match: ANYTHING }));
  const beanOptions = optionsOf({
    name: texts, initMethod: TEXT, destroyMethod: TEXT, autowireCandidate: SWITCH, defaultCandidate: SWITCH,
  });
  const scanOptions = optionsOf({
    basePaths: texts, useDefaultFilters: SWITCH, includeFilters: filters, excludeFilters: filters, resourcePattern: TEXT,
    nameGenerator: CLASS, scopeResolver: CLASS, scopedProxy: SWITCH, lazyInit: SWITCH,
  });
  const classes = either(CLASS, listOf(CLASS));
  const listenerOptions = optionsOf({ classes, condition: either(TEXT, ofKind('function', 'a function')) });
  const propertyOptions = optionsOf({ havingValue: either(TEXT, NUMBER, SWITCH), matchIfMissing: SWITCH });
  return [
    [[Component, Service, Repository, Controller, Configuration, ManagedBean], { on: ['class'], takes: [TEXT] }],
    [[Named, Qualifier], { on: [...bean, ...point], takes: [TEXT], adds: true }],
    [[Scope], { on: bean, takes: [TEXT, optionsOf({ proxy: SWITCH })], needsOne: true }],
    [[Lazy], { on: [...bean, ...point], takes: [SWITCH] }],
    [[Primary, Fallback], { on: bean }],
    [[DependsOn], { on: bean, rest: TEXT, needsOne: true }],
    [[Role], { on: bean, takes: [either(...['application', 'support', 'infrastructure'].map(exactly))], needsOne: true }],
    [[Description], { on: bean, takes: [TEXT], needsOne: true }],
    [[Order, PriorityOrder], { on: [...bean, 'listener'], takes: [NUMBER], needsOne: true }],
    [[Profile], { on: bean, rest: TEXT, needsOne: true, adds: true }],
    [[Conditional], { on: bean, rest: CLASS, needsOne: true, adds: true }],
    [[ConditionalOnBean, ConditionalOnMissingBean], { on: bean, rest: either(CLASS, TEXT), adds: true }],
    [[ConditionalOnProperty], { on: bean, takes: [TEXT, propertyOptions], needsOne: true, adds: true }],
    [[ConfigurationProperties], { on: bean, takes: [either(TEXT, optionsOf({ prefix: TEXT }))] }],
    [[Bean], { on: ['method'], takes: [either(TEXT, beanOptions)] }],
    [[Import], { on: ['class'], rest: CLASS, needsOne: true }],
    [[ComponentScan], { on: ['class'], takes: [either(TEXT, scanOptions)] }],
    [[PropertySource], { on: ['class'], takes: [texts, optionsOf({ name: TEXT, ignoreResourceNotFound: SWITCH })], needsOne: true }],
    [[ImportResource], { on: ['class'], takes: [texts, optionsOf({ reader: CLASS })], needsOne: true }],
    [[Autowired], { on: [...member, 'injectedParameter'], takes: [optionsOf({ required: SWITCH })] }],
    [[Inject], { on: [...member, 'injectedParameter'], takes: [either(TEXT, classes), optionsOf({ optional: SWITCH })] }],
    [[Resource], { on: [...member, 'injectedParameter'], takes: [either(TEXT, optionsOf({ name: TEXT }))] }],
    [[Value], { on: [...member, 'injectedParameter'], takes: [TEXT], needsOne: true }],
    [[Lookup], { on: member, takes: [TEXT] }],
    [[PostConstruct, PreDestroy], { on: member }],
    [[EventListener], { on: ['instanceMethod'], rest: either(classes, listenerOptions) }],
  ];
}
