import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Environment } from '../../container/environment/environment';
import { environmentWith, errorOf } from './support';

test('"default" counts only while no profile is active', () => {
  const environment = new Environment();
  expect(environment.acceptsProfiles('default')).toBe(true);
  environment.addActiveProfile('eu');
  expect([environment.acceptsProfiles('default'), environment.acceptsProfiles('us', 'eu')]).toEqual([false, true]);
});

test.each(['beanhost', 'spring'])('%s.profiles.active and .default list profiles, until code sets them', (prefix) => {
  const environment = environmentWith({ [`${prefix}.profiles.active`]: 'a, b,' });
  environment.addActiveProfile('c');
  expect(environment.getActiveProfiles()).toEqual(['a', 'b', 'c']);
  environment.setActiveProfiles('d');
  expect(environment.getActiveProfiles()).toEqual(['d']);
  expect(environmentWith({ [`${prefix}.profiles.default`]: 'dev' }).acceptsProfiles('dev & !default')).toBe(true);
});

test('a random expression means what the same formula does', () => {
  const { formula } = fc.letrec<{ formula: [string, boolean] }>((tie) => ({
    formula: fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom<[string, boolean]>(['on-1', true], ['on.2', true], ['off', false]),
      tie('formula').map(([text, value]): [string, boolean] => [`!${text}`, !value]),
      fc.tuple(fc.boolean(), fc.array(tie('formula'), { minLength: 1, maxLength: 3 })).map(([all, parts]): [string, boolean] =>
        [`(${parts.map(([text]) => text).join(all ? ' & ' : '|')})`, parts[all ? 'every' : 'some'](([, value]) => value)]),
    ),
  }));
  const environment = environmentWith({ 'beanhost.profiles.active': 'on-1,on.2' });
  fc.assert(fc.property(formula, ([text, value]) => environment.acceptsProfiles(text) === value), { seed: 3, numRuns: 500 });
});

test.each(['', ' ', '!', 'a &', '| a', 'a && b', '(a', 'a)', '()', 'a (b)', 'a !b', 'a,b', '('.repeat(9999)])(
  'a malformed expression is an error even after one that holds (%#)',
  (expression) => expect(errorOf(() => new Environment().acceptsProfiles('default', expression)).code).toBe('bad-profile'),
);

test('& and | need brackets to be mixed', () => {
  expect(errorOf(() => new Environment().acceptsProfiles('a & b | c')).message).toBe(
    '[bad-profile] The profile expression "a & b | c" is malformed: "&" and "|" cannot be mixed without brackets.\n'
    + 'Fix: write it like "prod & (eu | !us)".');
});

test.each(['', '!a', 'a|b'])('%j cannot be activated', (name) => {
  expect(errorOf(() => new Environment().setActiveProfiles(name)).code).toBe('bad-profile');
});

test('setDefaultProfiles replaces "default", until a profile is active', () => {
  const environment = new Environment();
  environment.setDefaultProfiles('dev');
  expect(environment.acceptsProfiles('dev & !default')).toBe(true);
  environment.setActiveProfiles('prod');
  expect(environment.acceptsProfiles('dev')).toBe(false);
});
