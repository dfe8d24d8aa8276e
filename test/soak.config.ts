// vitest's `--mode` does not reach its projects, so each is given the mode here.
import config from "../vitest.config.ts";

for (const project of config.test.projects) project.test.mode = "soak";

export default config;
