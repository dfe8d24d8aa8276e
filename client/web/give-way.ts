const TURN_MS = 10;
let turnBegan = 0;
let waiting: Promise<void> | undefined;

/** A message, since a tab in the background gets a timer only once a second. */
function nextTask(): Promise<void> {
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      [turnBegan, waiting] = [performance.now(), undefined];
      resolve();
    };
    port2.postMessage(null);
  });
}

/** Awaited between pieces of long work, it lets a page draw and take input. Elsewhere it does nothing. */
export function giveWay(): Promise<void> | undefined {
  if ("document" in globalThis && performance.now() - turnBegan > TURN_MS) waiting ??= nextTask();
  return waiting;
}
