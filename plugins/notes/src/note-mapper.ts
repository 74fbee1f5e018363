import { Delete, Insert, Mapper, Select, Update } from 'sql-mapper';
import type { Note } from './note';

@Mapper()
export abstract class NoteMapper {
  @Select('SELECT * FROM note WHERE deleted_at IS NULL ORDER BY created_at, rowid')
  abstract all: () => Note[];

  /** Deleted or not. */
  @Select('SELECT * FROM note WHERE id = #{id}')
  abstract find: (id: string) => Note | undefined;

  @Select('SELECT 1 FROM note WHERE deleted_at < #{time} LIMIT 1')
  abstract hasDeletedBefore: (time: Date) => boolean;

  @Select('SELECT * FROM note WHERE deleted_at IS NOT NULL ORDER BY deleted_at DESC LIMIT 1')
  abstract lastDeleted: () => Note | undefined;

  /** Brings a deleted note back, since another window may have deleted the one that is being typed in. */
  @Insert(`INSERT INTO note (id, title, body, created_at, updated_at) VALUES (#{id}, #{title}, #{body}, #{now}, #{now})
    ON CONFLICT (id) DO UPDATE SET title = #{title}, body = #{body}, updated_at = #{now}, deleted_at = NULL`)
  abstract save: (id: string, title: string, body: string, now: Date) => void;

  @Update('UPDATE note SET deleted_at = #{time} WHERE id = #{id}')
  abstract setDeleted: (id: string, time: Date | null) => boolean;

  @Delete('DELETE FROM note WHERE deleted_at < #{time}')
  abstract eraseDeletedBefore: (time: Date) => number;
}
