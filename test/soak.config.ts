// vitest's `--mode` does not reach its projects, so each is given the mode here.
import config from "../vitest.config.ts";

for (const project of config.test.projects) Object.assign(project.test, { mode: "soak", testTimeout: 1_800_000 });

export default config;
