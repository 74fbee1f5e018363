// Changes that concern only a plugin's pages, and so cost no bean.
import { basename, extname, join } from 'node:path';
import { isFile, isWithin, readText } from '../../../container/hosting';
import type { HostParts } from '../host-parts';
import type { PluginCopy } from '../plugins/find/plugin-copy';
import type { FileChange } from '../plugins/watch/watcher';
import type { HostedContext } from './hosted-context';
import { filesOfPages, isScript, realPathOf } from './page-files';

const CONFIGURATION = /^(?:package(?:-lock)?|[jt]sconfig.*|beanhost-index)\.json$|\.(?:ya?ml|properties|xml|sql|node)$/i;
/** The option of `@View`, which names a page and reads nothing of it. */
const PAGE_OPTION = /\bpage["']?\s*:\s*(["'`]).*?\1/g;

function pagesOf(hosted: HostedContext, { id }: PluginCopy): string[] {
  return hosted.contributions.views.filter(({ plugin }) => plugin === id).map(({ directory, page }) => join(directory, page));
}

function activeCopies(hosted: HostedContext): PluginCopy[] {
  return hosted.status === 'running' ? hosted.roster.plugins('active').map(({ copy }) => copy).filter(({ form }) => form === 'folder') : [];
}

/** Whether code has the file's name in it, or puts names with that ending together. */
function names(code: string, file: string): boolean {
  const literal = (text: string): string => text.replace(/[^\w]/g, '\\$&');
  return new RegExp(`(?<![\\w.-])${literal(basename(file))}(?!\\w)|[}*"'\`]${literal(extname(file))}["'\`]`, 'i').test(code);
}

/** A processor may register a class that has no decorator. */
function holdsBean(hosted: HostedContext, files: readonly string[]): boolean {
  const factory = hosted.context.getBeanFactory();
  return factory.getBeanDefinitionNames().some((name) => files.includes(factory.getBeanMetadata(name)?.position?.file ?? ''));
}

function concernsHost(hosted: HostedContext, { id }: PluginCopy, files: readonly string[]): boolean {
  if (files.some((file) => CONFIGURATION.test(basename(file)))) return true;
  const used = hosted.source.hostFilesOf(id);
  if (files.some((file) => used.has(file))) return true;
  const texts = [...used].filter(isFile).map((file) => readText(file).replace(PAGE_OPTION, ''));
  if (files.some((file) => texts.some((text) => names(text, file)))) return true;
  const scripts = files.filter(isScript);
  if (scripts.length === 0) return false;
  // The edit itself may have put a bean in a page's script, or a fault that would keep the plugin from its next start.
  const usedNow = hosted.source.hostFilesOnDiskOf(id);
  return !usedNow || scripts.some((file) => usedNow.has(file)) || holdsBean(hosted, scripts);
}

/** Undefined unless all the files are the pages' own. */
function effectOnPages(hosted: HostedContext, copy: PluginCopy, files: readonly string[]): { stylesOnly: boolean } | undefined {
  const pages = pagesOf(hosted, copy);
  if (pages.length === 0 || !pages.every(isFile)) return undefined;
  try {
    const { all, swappable } = filesOfPages(pages, copy.root);
    if (!files.every((file) => all.has(file)) || concernsHost(hosted, copy, files)) return undefined;
    return { stylesOnly: files.every((file) => swappable.has(file)) };
  } catch {
    // A file can't be read, or has just gone. Reading the plugin again will tell what that means.
    return undefined;
  }
}

/** Tells the windows if the change to the plugin at `path` is to its pages alone. False if it is a change of the plugin. */
export function followPageChange({ events }: HostParts, hosted: HostedContext, path: string, change: FileChange | undefined): boolean {
  const copy = change && activeCopies(hosted).find((each) => each.path === path);
  if (!copy) return false;
  const files = change.files.map(realPathOf);
  const effect = effectOnPages(hosted, copy, files);
  if (!effect) return false;
  hosted.source.forgetTextOf(copy.id, files);
  change.excuse();
  events.add({ type: 'views.changed', plugin: copy.id, ...effect });
  return true;
}

/** Images and fonts never change a plugin, but a page that shows one is loaded again. */
export function followMedia({ events }: HostParts, hosted: HostedContext | undefined, paths: readonly string[]): void {
  if (!hosted) return;
  const files = paths.map(realPathOf);
  for (const copy of activeCopies(hosted).filter(({ root }) => files.some((file) => isWithin(file, root)))) {
    const { all } = filesOfPages(pagesOf(hosted, copy), copy.root);
    if (files.some((file) => all.has(file))) events.add({ type: 'views.changed', plugin: copy.id, stylesOnly: false });
  }
}
