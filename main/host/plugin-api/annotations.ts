import { Component } from '../../../container';
import { builtIn } from '../../../container/hosting';

/** The options of `@Command`. */
export interface CommandOptions {
  /** What the palette shows. The default is made from the method's name. */
  title?: string;
  description?: string;
}

/** The options of `@View`. */
export interface ViewOptions {
  /** What the sidebar shows. The default is made from the class's name. */
  title?: string;
  /** An HTML file of this plugin, relative to the declaring file. The default is `index.html`. */
  page?: string;
  /** A name from the window's set of icons. */
  icon?: string;
}

/** The options of `@Settings`. */
export interface SettingsOptions {
  /** The form's heading. The default is made from the class's name. */
  title?: string;
}

/** The options of `@Setting`. Its type and its default are the field's. */
export interface SettingOptions {
  /** The default is made from the field's name. */
  title?: string;
  description?: string;
  /** The name under which it is stored, and which `--set` and `@Value` know. The default is `<plugin>.<field>`. */
  key?: string;
  /** For a field whose type or initial value cannot be read from source, as in compiled code. */
  default?: string | number | boolean | readonly string[];
  /** The allowed values. A union of literals gives them by itself. */
  choices?: readonly (string | number)[];
  min?: number;
  max?: number;
  integer?: boolean;
  /** A regular expression that the whole text, or each item of a list, must match. */
  pattern?: string;
}

const withTitle = <A extends object>(options?: string | A): A => (typeof options === 'string' ? { title: options } : { ...options }) as A;

/** Puts a bean's method, which takes no arguments, in the command palette. */
export const Command = builtIn('Command', (options?: string | CommandOptions) => withTitle(options));
/** A component that gives its plugin a page in the sidebar. */
export const View = builtIn('View', (options?: string | ViewOptions) => withTitle(options), { meta: [Component()], needsFile: true });
/** Lets the pages of the bean's own plugin call this method. */
export const Expose = builtIn('Expose', () => ({}));
/** Events of this class also reach windows, under `name` or else the class's name. */
export const Broadcast = builtIn('Broadcast', (name?: string) => ({ name }));
/** A component whose `@Setting` fields make a form in the window. */
export const Settings = builtIn('Settings', (options?: string | SettingsOptions) => withTitle(options), { meta: [Component()] });
/** A field of a `@Settings` class that the user may change: text, a number, a switch, a choice or a list of texts. */
export const Setting = builtIn('Setting', (options?: string | SettingOptions) => withTitle(options));
