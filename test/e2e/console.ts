// What the console's tests share: one browser for each file, and a fresh profile for each visitor.
import { readFileSync } from "node:fs";
import type { Browser, Locator, Page } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { launchChromium } from "./chromium.ts";
import { PRESIGNED } from "./harness.ts";

export { drop } from "./chromium.ts";

/** Only ends a wait that hangs. */
export const PATIENCE = { timeout: 90_000, interval: 50 };

/** Gives the function that opens a page. A script error, a breach of the CSP or a request elsewhere fails the test. */
export function browserForThisFile() {
  let browser: Browser;
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterAll(() => browser.close());
  return async (path: string, { key = PRESIGNED.adminKey as string | null, server = PRESIGNED, mocked = "" } = {}) => {
    const context = await browser.newContext();
    context.setDefaultTimeout(PATIENCE.timeout);
    const faults: string[] = [];
    context.on("weberror", (error) => faults.push(error.error().message));
    context.on("console", (message) => /Content.Security.Policy/.test(message.text()) && faults.push(message.text()));
    context.on(
      "request",
      (request) => [server.url, mocked].includes(new URL(request.url()).origin) || faults.push(request.url()),
    );
    onTestFinished(async () => {
      await context.close();
      expect(faults).toEqual([]);
    });
    const page = await context.newPage();
    page.on("dialog", (dialog) => {
      if (dialog.type() === "alert") faults.push("alert()");
      return dialog.accept();
    });
    await page.goto(new URL(path, server.url).href + (key ? `#key=${key}` : ""));
    return page;
  };
}

export function press(scope: Page | Locator, name: string | RegExp): Promise<void> {
  return scope.getByRole("button", { name, exact: true }).first().click();
}

export function follow(scope: Page | Locator, name: string | RegExp): Promise<void> {
  return scope.getByRole("link", { name, exact: true }).last().click();
}

/** Waits until the text is on the page. */
export function see(scope: Page | Locator, text: string | RegExp): Promise<void> {
  return scope.getByText(text).first().waitFor();
}

/** Presses the open dialog's button, and waits until that has closed it. */
export async function confirm(page: Page, name: string): Promise<void> {
  await press(page.getByRole("dialog"), name);
  await page.getByRole("dialog").waitFor({ state: "detached" });
}

export async function expectTexts(locator: Locator, texts: unknown[]): Promise<void> {
  await expect.poll(() => locator.allTextContents(), PATIENCE).toEqual(texts);
}

export function expectListing(page: Page, names: string[]): Promise<void> {
  return expectTexts(page.getByRole("list", { name: "Items" }).locator(".entry > .name"), names);
}

export async function download(page: Page): Promise<{ name: string; bytes: Buffer }> {
  const [saved] = await Promise.all([page.waitForEvent("download"), press(page, "Download")]);
  return { name: saved.suggestedFilename(), bytes: readFileSync(await saved.path()) };
}
