/** One note. Its id is made by whoever starts it, so that typing never waits for the database. */
export interface Note {
  id: string;
  title: string;
  body: string;
  createdAt: Date;
  updatedAt: Date;
}
