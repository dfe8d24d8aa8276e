// `npm run soak` runs the same tests at length, and with a seed of its own.
export const SOAK = import.meta.env.MODE === "soak";
export const SEED = Number(import.meta.env.VITE_SEED ?? 8);

export const effort = <T>(quick: T, soak: T): T => (SOAK ? soak : quick);
