import type { FunctionComponent } from 'preact';
import type { HostReport } from '../../main/workbench/protocol';
import type { IconName } from '../components/icon';
import { BeansScreen } from '../screens/beans/beans-screen';
import { EventsScreen } from '../screens/events/events-screen';
import { GraphScreen } from '../screens/graph/graph-screen';
import { PluginsScreen } from '../screens/plugins/plugins-screen';
import { ProblemsScreen } from '../screens/problems/problems-screen';
import { SettingsScreen } from '../screens/settings/settings-screen';
import { StartupScreen } from '../screens/startup/startup-screen';

export interface ScreenEntry {
  readonly id: string;
  readonly title: string;
  readonly icon: IconName;
  readonly Component: FunctionComponent<{ report: HostReport }>;
}

/** In the order of the sidebar, and of Ctrl+1, Ctrl+2 and so on. */
export const SCREENS: readonly ScreenEntry[] = [
  { id: 'plugins', title: 'Plugins', icon: 'plugins', Component: PluginsScreen },
  { id: 'beans', title: 'Beans', icon: 'beans', Component: BeansScreen },
  { id: 'graph', title: 'Graph', icon: 'graph', Component: GraphScreen },
  { id: 'startup', title: 'Start-up', icon: 'startup', Component: StartupScreen },
  { id: 'events', title: 'Events', icon: 'events', Component: EventsScreen },
  { id: 'problems', title: 'Problems', icon: 'warning', Component: ProblemsScreen },
  { id: 'settings', title: 'Settings', icon: 'settings', Component: SettingsScreen },
];
