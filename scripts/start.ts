// `npm start`: builds, then does what `sluice serve` does, with the checkout's own source and tools.
import { join, resolve } from "node:path";
import { Command } from "commander";
import { type ServeFlags, withServeOptions } from "../client/cli/commands/serve.ts";
import { saveLogin } from "../client/cli/connection.ts";
import { type Host, serve } from "../client/cli/serve/serve.ts";
import { bundle } from "./bundle.ts";
import { LOCAL, LOCAL_LOGIN } from "./checkout.ts";
import { SOURCE } from "./local-server.ts";
import { runProgram } from "./program.ts";

const checkout: Host = {
  command: "npm run sluice --",
  dataFolder: (given) => (given ? resolve(process.env.INIT_CWD ?? ".", given) : join(LOCAL, "data")),
  prepare: () => bundle().then(() => SOURCE),
  signIn: (login) => {
    saveLogin(login, LOCAL_LOGIN);
    return true;
  },
};

await runProgram(withServeOptions(new Command("npm start --")).action((flags: ServeFlags) => serve(flags, checkout)));
