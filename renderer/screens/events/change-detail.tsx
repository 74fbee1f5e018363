import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Refreshed } from '../../client/host-connection';
import { Button } from '../../components/button';
import { Chips } from '../../components/chips';
import { Section } from '../../components/layout';
import { hrefOf } from '../../state/route';
import { formatNumber } from '../../text/format';

const BEANS_AT_A_TIME = 100;

/** The plugins of a live change, and each other bean that it cost. */
export function ChangeDetail({ event: { changed = [], remade = [] } }: { event: Refreshed }): VNode {
  const [limit, setLimit] = useState(BEANS_AT_A_TIME);
  return (
    <>
      <Section title="Plugins that changed">
        <Chips chips={changed.map((id) => ({ text: id, href: hrefOf('plugins', { id }) }))} none="None." />
      </Section>
      <Section title="Other beans made again">
        {remade.length === 0 ? (
          <p class="muted">None. All others kept running.</p>
        ) : (
          <ul class="remade">
            {remade.slice(0, limit).map(({ bean, reason }, index) => (
              <li key={index}>
                <a href={hrefOf('beans', { id: bean })}>{bean}</a>, because {reason}.
              </li>
            ))}
          </ul>
        )}
        {remade.length > limit && (
          <Button label={`${formatNumber(remade.length - limit)} more…`} onClick={() => setLimit(limit + BEANS_AT_A_TIME)} />
        )}
      </Section>
    </>
  );
}
