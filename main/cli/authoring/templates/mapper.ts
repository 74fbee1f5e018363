import type { Template } from './project';

const SOURCE = `import { Configuration, Service } from 'beanhost';
import { Command } from 'beanhost/plugin';
import { Insert, Mapper, MapperScan, Select } from 'sql-mapper';

export interface Visit {
  id: number;
  note: string;
}

// Each migration runs once. Add new ones at the end, and never change one that has run.
@Configuration()
@MapperScan({ migrations: ['CREATE TABLE visit (id INTEGER PRIMARY KEY, note TEXT NOT NULL)'] })
export class VisitsConfig {}

// Nobody implements this class: sql-mapper makes a bean of it.
@Mapper()
export abstract class VisitMapper {
  @Insert('INSERT INTO visit (note) VALUES (#{note})') abstract add: (note: string) => number;
  @Select('SELECT id, note FROM visit ORDER BY id') abstract all: () => Visit[];
}

@Service()
export class Visits {
  constructor(private readonly mapper: VisitMapper) {}

  @Command({ title: 'Record a visit' })
  record(): string {
    this.mapper.add(new Date().toISOString());
    return \`Visits so far: \${this.mapper.all().length}\`;
  }
}
`;

export const mapperTemplate: Template = {
  description: 'Keeps rows in SQLite.',
  dependencies: { 'sql-mapper': '^1' },
  files: () => ({ 'src/index.ts': SOURCE }),
  test: {
    name: 'each visit is stored',
    body: "await plugin.runCommand('Record a visit');\nassert.equal(await plugin.runCommand('Record a visit'), 'Visits so far: 2');",
  },
};
