export function escapePattern(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}

/** The regular expression for what a shell means by `*` and `?`. */
export function patternForGlob(glob: string): string {
  return escapePattern(glob).replaceAll("\\*", ".*").replaceAll("\\?", ".");
}
