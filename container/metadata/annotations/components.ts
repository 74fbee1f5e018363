import type { BeanRole } from '../../definitions/bean-definition';
import type { Class } from '../types';
import type { Condition } from '../../features/configuration/interfaces';
import type { Scope as ScopeInterface } from '../../creation/interfaces';
import { asText, builtIn } from './define';

const readName = (value?: string): { value?: string } => ({ value });

/** Marks a class as a bean for a scan to find, optionally with its name. */
export const Component = builtIn('Component', readName);

const stereotype = { meta: [Component(), { aliases: { value: [Component, 'value'] as const } }] };

/** A component that holds business logic. */
export const Service = builtIn('Service', readName, stereotype);
/** A component that stores things. */
export const Repository = builtIn('Repository', readName, stereotype);
/** A component that answers requests. */
export const Controller = builtIn('Controller', readName, stereotype);
/** A component whose `@Bean` methods go through the container when they call each other. */
export const Configuration = builtIn('Configuration', readName, { ...stereotype, needsFile: true });
/** JSR-330's name for a component. On a field or parameter it is a qualifier. */
export const Named = builtIn('Named', readName);
/** JSR-250's name for a component. */
export const ManagedBean = builtIn('ManagedBean', readName);

/** The bean's scope. With `proxy`, others get a stand-in that asks the scope on every use. */
export const Scope = builtIn('Scope', (value: string, options?: { proxy?: boolean }) =>
  ({ value: asText(value, 'Scope'), proxy: options?.proxy }));
/** A custom scope, which decides which instance of a bean is the current one. */
export type Scope = ScopeInterface;

/** On a bean: it is made when first needed. On a field or parameter: it gets a proxy that finds the bean on first use. */
export const Lazy = builtIn('Lazy', (value: boolean = true) => ({ value }));
/** This bean wins where several match. */
export const Primary = builtIn('Primary', () => ({}));
/** This bean gives way where several match. */
export const Fallback = builtIn('Fallback', () => ({}));
/** The named beans are made before this one, and destroyed after it. */
export const DependsOn = builtIn('DependsOn', (...names: string[]) => ({ value: names.map((each) => asText(each, 'DependsOn')) }));
/** Whether the bean is the application's own, or only supports it. */
export const Role = builtIn('Role', (value: BeanRole) => ({ value }));
/** A line about the bean, for tools. */
export const Description = builtIn('Description', (value: string) => ({ value }));
/** On a bean: a label. On a field or parameter: the label or name to look for. As a meta-annotation it makes a qualifier. */
export const Qualifier = builtIn('Qualifier', readName);
/** The place of a bean or listener among others: lower comes first. A post-processor with it is in the ordered tier. */
export const Order = builtIn('Order', (value: number) => ({ value }));
/** Like `@Order`, in the tier that comes before it. */
export const PriorityOrder = builtIn('PriorityOrder', (value: number) => ({ value }));
/** The bean exists only if one of these profile expressions holds. They may use `!`, `&`, `|` and brackets. */
export const Profile = builtIn('Profile', (...names: string[]) => ({ value: names.map((each) => asText(each, 'Profile')) }));
/** The bean exists only if all of these conditions match. */
export const Conditional = builtIn('Conditional', (...value: Class<Condition>[]) => ({ value }));
