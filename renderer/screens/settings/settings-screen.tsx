import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { HostReport } from '../../../main/workbench/protocol';
import { Button } from '../../components/button';
import { SearchField } from '../../components/filters';
import { Empty, NoMatch, Screen } from '../../components/layout';
import { useParam } from '../../state/route';
import { formatNumber } from '../../text/format';
import { search } from '../../text/search';
import { SettingField } from './setting-field';

const GROUPS_AT_A_TIME = 30;

export function SettingsScreen({ report }: { report: HostReport }): VNode {
  const [query, setQuery] = useParam('q');
  const [limit, setLimit] = useState(GROUPS_AT_A_TIME);
  const groups = useMemo(() => {
    const narrowed = report.settings.map((group) => ({
      ...group,
      settings: search(
        group.settings,
        query,
        (s) => `${group.plugin ?? ''} ${group.title} ${s.key} ${s.title} ${s.description ?? ''}`,
      ),
    }));
    return narrowed.filter(({ settings }) => settings.length > 0);
  }, [report.settings, query]);

  return (
    <Screen title="Settings" tools={<SearchField label="Search settings" value={query} onChange={setQuery} />}>
      {groups.length === 0 && query && <NoMatch things="settings" onClear={() => setQuery('')} />}
      {groups.length === 0 && !query && (
        <Empty
          icon="settings"
          title="Nothing to set"
          hint="A plugin gets a form here by marking a class with @Settings and its fields with @Setting."
        />
      )}
      {groups.length > 0 && (
        <div class="settings">
          {groups.slice(0, limit).map(({ id, title, plugin, settings }) => (
            <section key={id} class="settings-group">
              <h2>
                {title} <span class="entry-note">{plugin}</span>
              </h2>
              <div class="card">
                {settings.map((setting) => (
                  <SettingField key={setting.key} groupId={id} setting={setting} />
                ))}
              </div>
            </section>
          ))}
          {groups.length > limit && (
            <Button
              label={`Show more (${formatNumber(groups.length - limit)} left)`}
              onClick={() => setLimit(limit + GROUPS_AT_A_TIME)}
            />
          )}
        </div>
      )}
    </Screen>
  );
}
