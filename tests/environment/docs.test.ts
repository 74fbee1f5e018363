import { AnnotationConfigApplicationContext } from 'beanhost';
import { expect, test } from 'vitest';
import { docFiles } from '../support/docs';
import { scratch } from '../support/scratch';

test('the examples on the page about the environment do what it says', async () => {
  const context = new AnnotationConfigApplicationContext(scratch(docFiles('docs/environment.md')));
  await context.refresh();
  const shop = { title: 'Corner shop', days: ['mon', 'tue'], size: 'small', staff: 6 };
  expect(context.getBean('till')).toEqual({ float: 50, shop });
  expect(context.getBean('depot')).toEqual({ maxVans: 4, opens: '08:00', docks: [{ name: 'north', lanes: 2 }], rates: { parcel: 4.5 } });
  expect(context.getMessage('basket', { count: 2 }, 'fr-CA')).toBe('2 articles');
  await context.close();
});
