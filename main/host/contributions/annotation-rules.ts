import {
  ANYTHING, either, exactly, listOf, NUMBER, optionsOf, SWITCH, TEXT, type Expectation, type Rules,
} from '../../../container/hosting';
import { Broadcast, Command, Expose, Setting, Settings, View } from '../plugin-api/annotations';

const ICONS = [
  'page', 'note', 'file', 'folder', 'list', 'bookmark', 'calendar', 'clock', 'chart', 'database', 'star', 'search', 'command', 'shield',
  'settings',
];

/** Where the annotations of `beanhost/plugin` count, and what they take. */
export function hostRules(): Rules {
  const titled = (options: Record<string, Expectation>): Expectation[] => [either(TEXT, optionsOf({ title: TEXT, ...options }))];
  const setting = {
    description: TEXT, key: TEXT, default: ANYTHING, choices: listOf(either(TEXT, NUMBER)), min: NUMBER, max: NUMBER, integer: SWITCH,
    pattern: TEXT,
  };
  return [
    [[Command], { on: ['instanceMethod', 'instanceField'], takes: titled({ description: TEXT }) }],
    [[Expose], { on: ['instanceMethod', 'instanceField'] }],
    [[View], { on: ['class'], takes: titled({ page: TEXT, icon: either(...ICONS.map(exactly)) }) }],
    [[Settings], { on: ['class'], takes: titled({}) }],
    [[Setting], { on: ['instanceField'], takes: titled(setting) }],
    [[Broadcast], { on: ['class'], takes: [TEXT] }],
  ];
}
