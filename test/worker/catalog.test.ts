import { env } from "cloudflare:workers";
import { describe, expect, test } from "vitest";
import { app } from "../../worker/app.ts";
import { api, client, freshName, newCollection } from "./api.ts";

describe("projects and collections", () => {
  test.each(["a#1", "50%", "%3A", "%2F", "a+b c", "q?", `it's "x"`, "__proto__", "数据", "space "])(
    "may be named %s",
    async (name) => {
      await (await client().createProject(name)).createCollection(name, { metadata: { [name]: 1 } });
      const found = await client().get(`${name}/${name}`);
      expect(found).toMatchObject({
        name,
        version: 0,
        file_count: 0,
        size_bytes: 0,
        schema: null,
        created_by: "admin",
      });
      expect(Object.keys(found.metadata)).toEqual([name]);
    },
  );

  test("refuse a name that is taken, in any spelling", async () => {
    const { project } = await newCollection();
    await project.createCollection("caf\u00e9");
    await expect(project.createCollection("cafe\u0301")).rejects.toMatchObject({ status: 409, code: "already_exists" });
    await expect(client().createProject(project.name)).rejects.toMatchObject({ status: 409 });
    await expect((await project.getCollection("runs")).update({ name: "caf\u00e9" })).rejects.toMatchObject({
      status: 409,
    });
    expect((await client().createProject(project.name, { existOk: true })).uuid).toBe(project.uuid);
  });

  test("are made once when a request is repeated with its Idempotency-Key", async () => {
    const name = freshName();
    const headers = { "Idempotency-Key": name };
    for (const [route, body] of [
      ["POST /api/projects", { name }],
      [`POST /api/projects/${name}/collections`, { name, schema: [] }],
      ["POST /api/auth/keys", { label: name, role: "read" }],
    ]) {
      const [first, second] = [await api(route, body, { headers }), await api(route, body, { headers })];
      expect([second.status, second.body]).toEqual([201, first.body]);
    }
  });

  test("are renamed with what they hold", async () => {
    const { project, runs, upload } = await newCollection();
    await upload({ a: "1" });
    await runs.update({ name: "renamed" });
    await project.update({ name: freshName(), metadata: { owner: "aero" } });
    expect(await (await client().get(`${project.name}/renamed/a`)).text()).toBe("1");
    expect((await client().getProject(project.name)).metadata).toEqual({ owner: "aero" });
    await expect(project.getCollection("renamde")).rejects.toThrow('did you mean "renamed"?');
  });

  test("are renamed once when the request is repeated, even if the old name has been taken since", async () => {
    const { project, C } = await newCollection();
    const headers = { "Idempotency-Key": "the same" };
    for (const [route, retake] of [
      [C, () => project.createCollection("runs")],
      [`/api/projects/${project.name}`, () => client().createProject(project.name)],
    ]) {
      const body = { name: freshName() };
      const rename = () => api(`PATCH ${route}`, body, { headers });
      const replies = [await rename(), await rename(), await retake().then(rename)];
      expect(replies.map((reply) => [reply.status, reply.body])).toEqual(Array(3).fill([200, replies[0].body]));
    }
  });

  test("are listed in pages, which end early when they grow large", async () => {
    const project = await client().createProject(freshName());
    for (const name of "dcba") await project.createCollection(name, { metadata: { text: "x".repeat(1_000_000) } });
    expect((await api(`GET /api/projects/${project.name}/collections`)).body.items).toHaveLength(3);
    for (const page_size of [1, 1000]) {
      expect((await project.listCollections({ page_size })).map(({ name }) => name).join("")).toBe("abcd");
    }
  });
});

describe("bad input", () => {
  const nested = (levels) => `${'{"a":'.repeat(levels)}1${"}".repeat(levels)}`;

  test.each([
    ["malformed JSON", '{"name": "x",}', 400, "invalid_json", /line 1 column 14/],
    ["no body", undefined, 400, "invalid_request", /body must be a JSON object/],
    ["no name", {}, 400, "invalid_request", /"name" is required/],
    ["a misspelt field", { name: "x", shema: [] }, 400, "invalid_request", /"shema" is not known; write "schema"/],
    ["a slash in the name", { name: "a/b" }, 400, "invalid_request", /"name" holds a "\/"/],
    ["the name ..", { name: ".." }, 400, "invalid_request", /"name" holds "\.\."/],
    ["a list as metadata", { name: "x", metadata: [] }, 400, "invalid_request", /"metadata" must be a JSON object/],
    [
      "a broken schema",
      { name: "x", schema: [{ name: "a", min_occurence: 1 }] },
      400,
      "invalid_schema",
      /min_occurrence/,
    ],
    [
      "an integer that would be rounded",
      '{"name":"x","metadata":{"n":9007199254740993}}',
      400,
      "invalid_json",
      /as text/,
    ],
    [
      "such an integer with a point",
      '{"name":"x","metadata":{"n":-9007199254740993.0}}',
      400,
      "invalid_json",
      /as text/,
    ],
    ["a number that would be lost", '{"name":"x","metadata":{"n":1e999}}', 400, "invalid_json", /1e999/],
    ["deep metadata", `{"name":"x","metadata":${nested(33)}}`, 400, "limit_exceeded", /json_depth/],
    ["endless nesting", "[".repeat(1_000_000), 400, "limit_exceeded", /json_depth/],
    ["large metadata", { name: "x", metadata: { a: "x".repeat(2 ** 20) } }, 400, "limit_exceeded", /metadata_bytes/],
    ["a huge body", " ".repeat(2 ** 24 + 1), 413, "limit_exceeded", /request_bytes/],
  ])("such as %s is named, and creates nothing", async (_, body, status, code, message) => {
    const project = await client().createProject(freshName());
    const reply = await api(`POST /api/projects/${project.name}/collections`, body);
    expect(reply).toMatchObject({ status, body: { code, error: expect.stringMatching(message) } });
    expect(await project.listCollections()).toEqual([]);
  });

  test("that the client can see is refused there, by name", async () => {
    const { runs, upload } = await newCollection();
    await upload({ a: "1" });
    const records = client().records(freshName());
    for (const odd of [Number.NaN, Number.POSITIVE_INFINITY, 2n ** 60n]) {
      for (const send of [(metadata) => runs.update({ metadata }), (record) => records.insertMany([record])]) {
        await expect(send({ deep: { odd } })).rejects.toThrow(`"odd" is ${odd}`);
      }
    }
    await expect(runs.walkItems({ max_depth: 0 }).next()).rejects.toThrow("The path is an object");
    await expect((await runs.getItem("a", { version: 1 })).delete()).rejects.toThrow("go to the newest version");
  });

  test("such as a parameter that a change does not take is not passed over", async () => {
    const { C, runs } = await newCollection([]);
    expect((await api(`PUT ${C}/schema?dry_run=true`, "null")).body.error).toContain('"dry_run" is not known');
    expect((await runs.refresh()).schema).toEqual([]);
  });

  test("is not suspected in text, or in a body with a byte-order mark", async () => {
    const metadata = { text: '\\" 9007199254740993 \\', large: 1e300, deep: JSON.parse(nested(31)) };
    const reply = await api("POST /api/projects", `\ufeff${JSON.stringify({ name: freshName(), metadata })}`);
    expect(reply.body.metadata).toEqual(metadata);
  });

  test("such as an unknown route or method gets the one error shape", async () => {
    expect(await api("GET /api/nothing")).toMatchObject({ status: 404, body: { code: "not_found" } });
    const reply = await api("PUT /api/projects");
    expect([reply.status, reply.body.code, reply.headers.get("Allow")]).toEqual([
      405,
      "method_not_allowed",
      "GET, POST",
    ]);
  });
});

test("without an admin key the Worker refuses everything and says why", async () => {
  const response = await app.request("/api/health", {}, { ...env, SLUICE_ADMIN_KEY: "" });
  expect(await response.json()).toMatchObject({
    code: "not_configured",
    error: expect.stringContaining("SLUICE_ADMIN_KEY"),
  });
});

test("a database without its tables gets one sentence with the fix", async () => {
  const headers = { Authorization: `Bearer ${env.SLUICE_ADMIN_KEY}` };
  for (const path of ["/api/health", "/api/projects"]) {
    const response = await app.request(path, { headers }, { ...env, DB: env.UNMIGRATED });
    expect(await response.json()).toEqual({ code: "not_configured", error: expect.stringContaining("npm run deploy") });
  }
});
