import { describe, expect, test } from 'vitest';
import { searchPlugins } from '../../main/host/plugins/fetch/search';
import { refusal, serve, type TestServer } from './support';

const found = (name: unknown, fields: object = {}): object =>
  ({ package: { name, version: '1.0.0', keywords: ['beanhost-plugin'], ...fields } });

/** As npm's own registry does, it refuses a text that is too short or too long. */
const answering = (objects: unknown): Promise<TestServer> => serve(({ url }, response) => {
  const { length } = new URL(url!, 'http://base/').searchParams.get('text')!;
  response.writeHead(length < 2 || length > 64 ? 400 : 200).end(JSON.stringify({ objects }));
});

describe("a search of a registry like npm's", () => {
  test('asks once for the keyword and the text, and describes each plugin', async () => {
    const details = { description: 'Takes notes', date: '2025-01-02T03:04:05.000Z' };
    const { url, requests } = await answering([found('@acme/notes', { ...details, publisher: { username: 'ann' } })]);
    const plugins = [{ name: '@acme/notes', version: '1.0.0', publisher: 'ann', ...details }];
    expect(await searchPlugins(' a&b ', { registry: url })).toEqual({ registry: url, plugins, more: false });
    expect(requests.map((request) => new URL(request.url!, url).searchParams.get('text'))).toEqual(['keywords:beanhost-plugin a&b']);
  });

  test('may find nothing, also for a long text', async () => {
    expect((await searchPlugins('x'.repeat(200), { registry: (await answering([])).url })).plugins).toEqual([]);
  });

  test('leaves out what is no plugin or is malformed, and makes text plain and short', async () => {
    const { url } = await answering([
      null,
      { package: 3 },
      found('library', { keywords: ['other'] }),
      found('../up'),
      found(7),
      found('unversioned', { version: 'new' }),
      found('odd', { description: `\u001b[2J\u202eone\ntwo${'x'.repeat(5000)}`, date: 'soon', publisher: 'me' }),
    ]);
    const description = `[2Jone two${'x'.repeat(287)}...`;
    expect((await searchPlugins('', { registry: url })).plugins).toEqual([{ name: 'odd', version: '1.0.0', description }]);
  });

  test('gives a hundred, and says that there are more', async () => {
    const { url } = await answering(Array.from({ length: 101 }, (_, index) => found(`p${index}`)));
    const { plugins, more } = await searchPlugins('', { registry: url });
    expect(plugins).toHaveLength(100);
    expect(more).toBe(true);
  });

  test('refuses an answer with no list', async () => {
    expect((await refusal(searchPlugins('', { registry: (await answering('none')).url }))).code).toBe('bad-registry-answer');
  });
});
