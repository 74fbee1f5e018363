import type { VNode } from 'preact';
import compare from 'semver/functions/compare';
import valid from 'semver/functions/valid';
import type { FoundPlugin, PluginReport } from '../../../main/workbench/protocol';
import { Button } from '../../components/button';
import { Detail, Facts, Section } from '../../components/layout';
import { Notice } from '../../components/notice';
import { installFound } from '../../install/install';
import { updatePlugins } from '../../install/updates';
import { navigate } from '../../state/route';
import { formatDate } from '../../text/format';

/** A package in the registry, beside what is installed. */
export interface Listing extends FoundPlugin {
  /** The plugin that was installed from this package. */
  readonly installed?: PluginReport;
  /** A plugin that has its name, but came from elsewhere. The package is no update of that. */
  readonly namesake?: PluginReport;
}

function isNewer({ version, installed }: Listing): boolean {
  return installed !== undefined && valid(version) !== null && valid(installed.version) !== null && compare(version, installed.version) > 0;
}

function Standing({ listing }: { listing: Listing }): VNode | null {
  if (isNewer(listing)) return <span class="tag">update</span>;
  return listing.installed ? <span class="state tone-good">installed</span> : null;
}

export function FoundRow({ listing }: { listing: Listing }): VNode {
  const { name, version, publisher, description } = listing;
  return (
    <div class="entry">
      <div class="entry-head">
        <strong class="clip">{name}</strong>
        <span class="entry-note clip">{[version, publisher].filter(Boolean).join(' · ')}</span>
        <Standing listing={listing} />
      </div>
      <div class="clip muted">{description || 'No description'}</div>
    </div>
  );
}

export function FoundDetail({ listing, registry }: { listing: Listing; registry: string }): VNode {
  const { name, version, description, publisher, date, installed, namesake } = listing;
  return (
    <Detail title={name} badge={<Standing listing={listing} />}>
      {description && <p class="muted">{description}</p>}
      <div class="actions">
        {!installed && <Button label="Download…" icon="install" look="primary" onClick={() => installFound(name)} />}
        {installed && isNewer(listing) && (
          <Button label="Update…" icon="install" look="primary" onClick={() => updatePlugins([installed])} />
        )}
        {installed && <Button label="Show the plugin" icon="plugins" onClick={() => navigate('plugins', { id: installed.id })} />}
      </div>
      {namesake && (
        <Notice icon="warning">
          You have a plugin of this name that {namesake.bundled ? 'comes with beanhost' : 'did not come from this registry'}. This one
          may be by someone else. It would take its place, and get its data.
        </Notice>
      )}
      <Section title="About">
        <Facts
          facts={{ Version: version, Installed: installed?.version, Publisher: publisher, Published: formatDate(date), Registry: registry }}
        />
      </Section>
      <p class="muted">Anyone can publish a plugin, and nobody has checked this one or what it says of itself.</p>
    </Detail>
  );
}
