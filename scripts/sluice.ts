// The command line, run from its source and pointed at the local server unless told otherwise.
import { existsSync } from "node:fs";
import { LOCAL_LOGIN } from "./checkout.ts";

if (existsSync(LOCAL_LOGIN)) process.env.SLUICE_CONFIG ||= LOCAL_LOGIN;
// npm runs scripts at the top of the checkout, but paths are meant from where the command was typed.
process.chdir(process.env.INIT_CWD ?? ".");
await import("../client/cli/main.ts");
