// Infers a schema from a folder, stores the folder under it, and fetches it again.
//
//     node examples/round-trip.mjs FOLDER PROJECT COPY
//
// The server and the key come from SLUICE_URL and SLUICE_API_KEY.
import { Sluice } from "sluice-store";
import { generateSchemaFromPath, LocalDataSource } from "sluice-store/node";

const [folder, name, copy] = process.argv.slice(2);
const project = await new Sluice().createProject(name, { existOk: true });
const schema = await generateSchemaFromPath(folder, { default_required: true });
const runs = await project.createCollection({ name: "runs", schema, existOk: true });

const result = await runs.upload(new LocalDataSource(folder));
if (result.files_failed > 0) {
  console.error(result.errors.join("\n"));
  process.exit(1);
}
for await (const [item, depth] of runs.walkItems()) console.log("  ".repeat(depth) + item.name);

const { status, errors } = await runs.download(copy);
if (status !== "completed") throw new Error(errors.join("\n"));
