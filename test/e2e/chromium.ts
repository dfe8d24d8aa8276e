// Real Chromium, for the console's tests and its benchmark.
import { type Browser, chromium, type Page } from "playwright-core";
import { findChromium } from "../../scripts/chromium.ts";

// This list takes the place of Playwright's own, so it repeats what matters of that.
const UNWANTED = [
  // These look for something on the network.
  [
    "MediaRouter",
    "OptimizationHints",
    "NetworkTimeServiceQuerying",
    "PreconnectToSearch",
    "AimEnabled",
    "HttpsUpgrades",
  ],
  // These upset automation.
  ["PaintHolding", "AvoidUnnecessaryBeforeUnloadCheckSync", "DestroyProfileOnBrowserClose"],
  // These spend over a second of each new profile on an address bar that no one sees.
  ["WebUIOmniboxPopup", "WebUIOmniboxAimPopup", "InitialWebUI", "WebUIReloadButton", "SpareRendererForSitePerProcess"],
].flat();

/** It can resolve no name and uses no proxy, so it reaches nothing but 127.0.0.1. */
export function launchChromium(): Promise<Browser> {
  const args = [
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--no-proxy-server",
    `--disable-features=${UNWANTED}`,
  ];
  return chromium.launch({ executablePath: findChromium(), args });
}

/** Drags folders or files from the disk onto the drop zone, as a file manager does. */
export async function drop(page: Page, ...files: string[]): Promise<void> {
  const zone = page.getByRole("region", { name: "Drop zone" }).last();
  await zone.hover();
  const box = await zone.boundingBox();
  const session = await page.context().newCDPSession(page);
  const drag = {
    x: box.x + box.width / 2,
    y: box.y + box.height / 2,
    data: { items: [], files, dragOperationsMask: 1 },
  };
  for (const type of ["dragEnter", "dragOver", "drop"] as const)
    await session.send("Input.dispatchDragEvent", { type, ...drag });
  await session.detach();
}
