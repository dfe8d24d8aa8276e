// How long the console's main thread is ever busy.
import { randomBytes } from "node:crypto";
import { appendFileSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Page } from "playwright-core";
import { MemoryDataSource, Sluice } from "../../client/index.ts";
import { startServer } from "../../scripts/local-server.ts";
import { drop, launchChromium } from "../e2e/chromium.ts";

const LARGE_MIB = 512;
const SMALL_FILES = 20_000;
const ENTRIES = 100_000;

const folder = mkdtempSync(join(tmpdir(), "sluice-bench-"));
const adminKey = `slk_${crypto.randomUUID()}`;
const server = await startServer({ port: 0, data: join(folder, "data"), adminKey, presign: true });
const browser = await launchChromium();
const project = await new Sluice({ url: server.url, apiKey: adminKey }).createProject("bench");

/** The browser reports tasks of 50 ms or more. */
async function measure(title: string, path: string, work: (page: Page) => Promise<unknown>) {
  const page = await browser.newPage();
  page.setDefaultTimeout(600_000);
  await page.goto(`${server.url}/p/bench/${path}#key=${adminKey}`);
  await page.getByRole("navigation", { name: "Path" }).waitFor();
  await page.evaluate(() => {
    globalThis.tasks = [];
    new PerformanceObserver((list) => globalThis.tasks.push(...list.getEntries().map((task) => task.duration))).observe(
      { type: "longtask" },
    );
  });
  const began = performance.now();
  await work(page);
  const tasks: number[] = await page.evaluate(() => globalThis.tasks);
  const longest = tasks.length > 0 ? `${Math.max(...tasks)} ms` : "under 50 ms";
  console.log(
    `${title}: ${((performance.now() - began) / 1000).toFixed(1)} s, longest task ${longest}, ${tasks.length} of 50 ms or more`,
  );
  await page.close();
}

async function upload(title: string, name: string, fill: (into: string) => void) {
  mkdirSync(join(folder, name));
  fill(join(folder, name));
  await project.createCollection(name);
  await measure(title, `${name}/upload/`, async (page) => {
    await drop(page, join(folder, name));
    await page.locator("button.primary", { hasText: /^Upload \d/ }).click();
    await page.getByText("Upload complete").waitFor();
  });
}

const CASES = {
  large: () =>
    upload(`Upload one file of ${LARGE_MIB} MiB`, "large", (into) => {
      for (let written = 0; written < LARGE_MIB; written++) appendFileSync(join(into, "a.bin"), randomBytes(2 ** 20));
    }),
  small: () =>
    upload(`Upload ${SMALL_FILES} files of 4 KiB`, "small", (into) => {
      for (let at = 0; at < SMALL_FILES; at++) writeFileSync(join(into, `${at}.dat`), randomBytes(4096));
    }),
  async scroll() {
    const names = Array.from({ length: ENTRIES }, (_, at): [string, string] => [`${`${at}`.padStart(6, "0")}.dat`, ""]);
    await (await project.createCollection("wide")).upload(new MemoryDataSource(names));
    await measure(`Scroll to the end of ${ENTRIES} entries`, "wide/files/", (page) =>
      page.waitForFunction((last) => {
        scrollTo(0, document.body.scrollHeight);
        return document.querySelector("li:last-child")?.textContent.includes(last);
      }, names.at(-1)[0]),
    );
  },
};

try {
  for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(CASES)) await CASES[name]();
} finally {
  await browser.close();
  await server.stop();
  rmSync(folder, { recursive: true, force: true });
}
