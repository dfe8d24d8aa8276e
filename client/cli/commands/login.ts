import type { Command } from "commander";
import { SluiceError } from "../../../contract/errors.ts";
import { ask } from "../../node/ask.ts";
import { Sluice } from "../../sluice.ts";
import { jsonCommand } from "../arguments.ts";
import { checkedUrl, loginFile, saveLogin } from "../connection.ts";
import { type JsonFlag, printResult } from "../output.ts";

export function addLogin(program: Command): void {
  jsonCommand(program, "login [URL]", "check a key and save it for later commands")
    .addHelpText("after", "\nThe key is asked for, or read from the standard input or SLUICE_API_KEY.")
    .action(async (given: string | undefined, flags: JsonFlag) => {
      const { SLUICE_URL, SLUICE_API_KEY } = process.env;
      const address = given ?? SLUICE_URL;
      if (!address) throw new SluiceError("usage", "There is no server to sign in to; run `sluice login URL`.");
      const url = checkedUrl(address, given === undefined ? "SLUICE_URL" : "The URL");
      const apiKey = SLUICE_API_KEY || (await ask("API key: ", { secret: true }));
      if (!apiKey) throw new SluiceError("usage", "No key was given; type it, pipe it in, or set SLUICE_API_KEY.");
      // Someone is waiting, and a wrong address is likelier here than a passing fault.
      const sluice = new Sluice({ url, apiKey, retries: 1 });
      const { role } = await sluice.signIn();
      saveLogin({ url: sluice.url, api_key: apiKey });
      const lines = [`Signed in to ${sluice.url} with the role ${role}. The key is saved in ${loginFile()}.`];
      printResult(flags, { url: sluice.url, role }, lines);
    });
}
