import { expect, test } from 'vitest';
import { manifest, source, startHost } from './plugins';

const BEAN = source('@Component() export class Mine {}');

test("the example takes no id of the user's, whatever that plugin's folder is called", async () => {
  const { host, states } = await startHost({ 'mine/package.json': manifest('Hello', {}, { version: '0.1.0' }), 'mine/index.ts': BEAN });
  expect(await host.createExample()).toEqual({ id: 'hello-2' });
  expect(states()).toEqual({ Hello: 'active', 'hello-2': 'active' });
});

test('the example takes no id that is still turned off', async () => {
  const { host, states } = await startHost({ 'hello.ts': BEAN });
  await host.setEnabled('hello', false);
  await host.remove(host.report().plugins[0].path);
  await host.createExample();
  expect(states()).toEqual({ 'hello-2': 'active' });
});
