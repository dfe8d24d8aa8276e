// Names that Sluice stores but some disks cannot hold.

const WINDOWS_REFUSES = /[<>:"|?*\\]|[. ](?:\/|$)|(?:^|\/)(?:con|prn|aux|nul|com[1-9]|lpt[1-9])(?:[./]|$)/i;

export function breaksOnWindows(path: string): boolean {
  return WINDOWS_REFUSES.test(path);
}

/** Equal for names that a case-insensitive disk takes for one. */
export function foldCase(name: string): string {
  return name.toUpperCase().toLowerCase();
}
