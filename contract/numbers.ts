/**
 * Whether a number, as written, is a whole one that would come back with other digits. JavaScript writes 1e19 in
 * plain digits, and those come back as they were sent.
 */
export function wouldBeRounded(written: string): boolean {
  const digits = /^[+-]?0*(\d{16,})(?:\.0*)?$/.exec(written)?.[1];
  return digits !== undefined && `${Number(digits)}` !== digits;
}
