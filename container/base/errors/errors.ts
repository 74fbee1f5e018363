import { formatProblem, type Problem, type SourcePosition } from './problem';

/** Every error of the container and the host. Its message is built from `problem`. */
export class ContainerError extends Error {
  override name = 'ContainerError';
  readonly code: string;
  problem: Problem;

  constructor(problem: Problem, options?: { cause?: unknown }) {
    super(formatProblem(problem), options);
    this.code = problem.code;
    this.problem = problem;
  }

  /** @internal A plugin may throw anything, even a revoked proxy, on which the plain `instanceof` throws in turn. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    try {
      return Function.prototype[Symbol.hasInstance].call(this, value);
    } catch {
      return false;
    }
  }

  /** @internal Adds to the problem, keeping the message and the head of the stack in step. */
  amend(more: Partial<Problem>): this {
    const before = this.message;
    this.problem = { ...this.problem, ...more };
    this.message = formatProblem(this.problem);
    this.stack = this.stack?.replace(before, () => this.message);
    return this;
  }
}

/** No bean has the name or the type that was asked for. */
export class NoSuchBeanDefinitionError extends ContainerError {
  override name = 'NoSuchBeanDefinitionError';
}

/** One bean was asked for, several match, and nothing says which to take. */
export class NoUniqueBeanDefinitionError extends NoSuchBeanDefinitionError {
  override name = 'NoUniqueBeanDefinitionError';
}

/** A bean could not be made. What it threw is in the `cause` chain. */
export class BeanCreationError extends ContainerError {
  override name = 'BeanCreationError';
}

/** A cycle of dependencies that cannot be resolved. */
export class BeanCurrentlyInCreationError extends BeanCreationError {
  override name = 'BeanCurrentlyInCreationError';
}

/** An abstract definition is only a template for others. */
export class BeanIsAbstractError extends BeanCreationError {
  override name = 'BeanIsAbstractError';
}

/** Two scanned classes would get the same bean name. */
export class ConflictingBeanDefinitionError extends ContainerError {
  override name = 'ConflictingBeanDefinitionError';
}

/** A definition is malformed, or may not be registered. */
export class BeanDefinitionStoreError extends ContainerError {
  override name = 'BeanDefinitionStoreError';
}

/** The bean of that name is not of the class that was asked for. */
export class BeanNotOfRequiredTypeError extends ContainerError {
  override name = 'BeanNotOfRequiredTypeError';
}

/** `&name` was asked for, and the bean is no `FactoryBean`. */
export class BeanIsNotAFactoryError extends BeanNotOfRequiredTypeError {
  override name = 'BeanIsNotAFactoryError';
}

interface RefusalDetails {
  code?: string;
  position?: SourcePosition;
  fix?: string;
  cause?: unknown;
}

/** Thrown by a post-processor to refuse a bean. In the host it fails that bean's plugin, not the processor's. */
export class InvalidBeanError extends ContainerError {
  override name = 'InvalidBeanError';
  /** Where none was given, it is empty until the container fills it in. */
  beanName: string;

  /** From a bean post-processor, which thereby refuses the bean in hand. */
  constructor(summary: string, details?: RefusalDetails);
  constructor(beanName: string, summary: string, details?: RefusalDetails);
  constructor(first = 'A post-processor refused the bean.', second?: string | RefusalDetails, third?: RefusalDetails) {
    const [beanName, summary, details = {}] = typeof second === 'string' ? [String(first), second, third] : ['', first, second];
    const { code = 'invalid-bean', position, fix } = details;
    super({ code, summary, position, fix }, 'cause' in details ? { cause: details.cause } : undefined);
    this.beanName = beanName;
  }
}
