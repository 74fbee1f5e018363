// `beanhost/host`. Every name here is a promise to app makers.
export type { PluginHostOptions } from './host-options';
export { PluginHost } from './plugin-host';
export type {
  BeanReport, CommandReport, FetchOptions, HostEvent, HostReport, InstallOptions, InstallPreview, InstallResult, OutdatedPlugin,
  PluginReport, PluginState, ReportedProblem, RollbackResult, SettingReport, SettingsReport, SettingValue, SkippedBeanReport,
  TimelineSpan, ViewReport, WarningReport,
} from './report';
