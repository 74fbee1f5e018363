import { dirname, isAbsolute, relative, resolve, sep } from 'node:path';
import { isFile } from '../../../container/hosting';
import type { PluginCopy } from '../plugins/find/plugin-copy';
import { View } from '../plugin-api/annotations';
import type { ViewReport } from '../report';
import { isText, misuse, titleFrom, type AnnotatedBean } from './annotated-bean';

const EXAMPLE = "write @View({ title: 'Notes', page: 'page/index.html' }).";

export function viewOf(bean: AnnotatedBean, plugin: PluginCopy | undefined): ViewReport | undefined {
  const { type } = bean;
  const [member] = [...type.getAnnotatedMethods(View), ...type.getAnnotatedFields(View)];
  const options = type.getAnnotationAttributes(View);
  if (!options && !member) return undefined;
  const refuse = (fault: string, fix: string): Error =>
    misuse(bean, 'invalid-view', (member ?? type).getAnnotationPosition(View), `@View on ${type.className} ${fault}.`, fix);

  if (member || !options) throw refuse(`is on its member ${member.name}`, 'put it on the class.');
  const { title = titleFrom(type.className), page = 'index.html', icon } = options;
  if (!isText(title) || !isText(page)) throw refuse('needs text as its title and its page', EXAMPLE);
  if (!plugin) throw refuse('belongs to no plugin', 'move the view into a plugin.');
  // A page may load any file of its plugin's folder, and the folder of a single file holds other plugins.
  if (plugin.file) throw refuse('is in a plugin that is a single file', 'put the file and its page in a folder of their own.');

  const file = resolve(type.position ? dirname(type.position.file) : plugin.root, page);
  const inside = relative(plugin.root, file).split(sep);
  if (inside[0] === '..' || isAbsolute(inside.join(sep))) {
    throw refuse(`has a page outside its plugin: ${file}`, 'move the page into the plugin.');
  }
  if (!/\.html?$/i.test(file)) {
    throw refuse(`has a page that is no HTML file: ${file}`, 'name the .html file, and load scripts from there.');
  }
  if (options.page === undefined && !isFile(file)) throw refuse(`names no page, and there is no ${file}`, EXAMPLE);
  if (!isFile(file)) throw refuse(`has a page that does not exist: ${file}`, 'give its path relative to the file that declares the view.');
  return { id: bean.name, plugin: plugin.id, title, icon: isText(icon) ? icon : undefined, directory: plugin.root, page: inside.join('/') };
}
