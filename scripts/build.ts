import { bundle } from "./bundle.ts";

await bundle();
console.error("Built dist/.");
