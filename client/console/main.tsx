import { render } from "preact";
import { App } from "./app.tsx";
import { followLinks, go } from "./state/navigation.ts";
import { takeSecret } from "./state/secrets.ts";

function arrive(): void {
  if (takeSecret()) go(location.href, { replace: true });
}

arrive();
addEventListener("hashchange", arrive);
followLinks();
// A file that is dropped beside the drop zone would replace the page, and end an upload with it.
for (const name of ["dragover", "drop"] as const) {
  addEventListener(name, (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault());
}
render(<App />, document.getElementById("console") as HTMLElement);
