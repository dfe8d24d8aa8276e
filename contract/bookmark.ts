/** Says how recent a read must be, and in the reply how recent it was. Later bookmarks sort after earlier ones. */
export const BOOKMARK_HEADER = "Sluice-Bookmark";
/** In place of a bookmark: as recent as can be. */
export const LATEST = "first-primary";
