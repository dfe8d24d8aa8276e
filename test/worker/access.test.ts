import { env } from "cloudflare:workers";
import { afterEach, describe, expect, test, vi } from "vitest";
import { routes } from "../../worker/routes.ts";
import { ADMIN, api, client, freshName, newCollection } from "./api.ts";
import { intercepting, mentions } from "./storage-calls.ts";

const makeKey = (role, more = {}, maker = ADMIN) => client(maker).keys.create({ label: "test", role, ...more });
const tokenFor = async (api_key) => (await api("POST /api/auth/token", { api_key }, { key: "" })).body.token;
const statusWith = async (key) => (await api("GET /api/projects", undefined, { key })).status;
const later = (milliseconds) => vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + milliseconds });

afterEach(() => vi.useRealTimers());

describe("every route", () => {
  const guarded = routes.filter((route) => route.access !== "open");
  const callOf = ({ method, path }, project = "none") =>
    `${method} ${path.replace(":project", project).replace(":collection", "runs").replace(/:\w+/g, "none")}`;

  test("needs a key, except these", () => {
    const open = routes.filter((route) => route.access === "open").map((route) => route.route);
    expect(open).toEqual([
      "GET /api/health",
      "GET /api/openapi.json",
      "GET /api/schema.json",
      "POST /api/auth/token",
      "GET /api/file",
      "GET /api/objects",
      "PUT /api/objects",
    ]);
  });

  test("is in the OpenAPI document, once", async () => {
    const { paths } = (await api("GET /api/openapi.json", undefined, { key: "" })).body;
    const described = Object.entries(paths).flatMap(([path, methods]) =>
      Object.keys(methods).map((method) => `${method.toUpperCase()} ${path.replace(/\{(\w+)\}/g, ":$1")}`),
    );
    expect(described.sort()).toEqual(routes.map(({ route }) => route).sort());
    const ids = Object.values(paths).flatMap((methods) => Object.values(methods).map(({ operationId }) => operationId));
    expect(new Set(ids).size).toBe(routes.length);
  });

  test("refuses no key, a wrong key, and a revoked or expired key and its token", async () => {
    const revoked = await makeKey("admin");
    const expired = await makeKey("admin", { expires_at: new Date(Date.now() + 600_000).toISOString() });
    const tokens = [await tokenFor(revoked.key), await tokenFor(expired.key)];
    await client().keys.revoke(revoked.id);
    later(601_000);
    for (const route of guarded) {
      for (const key of ["", "wrong", revoked.key, expired.key, ...tokens]) {
        expect([route.route, (await api(callOf(route), undefined, { key })).status]).toEqual([route.route, 401]);
      }
    }
  });

  test("refuses the roles below its own, and no other", async () => {
    const roles = ["read", "write", "admin"];
    for (const role of roles) {
      const { key } = await makeKey(role);
      for (const route of guarded) {
        const refused = (await api(callOf(route), undefined, { key })).status === 403;
        expect([route.route, role, refused]).toEqual([
          route.route,
          role,
          route.access === "link" || roles.indexOf(role) < roles.indexOf(route.access),
        ]);
      }
    }
  });

  test.each(["upload", "share"])("is closed to a link of the kind %s, except those that name it", async (kind) => {
    const { project, runs } = await newCollection();
    const { token } = await runs.createLink({ kind });
    const admitted = [];
    for (const route of guarded) {
      const { status } = await api(callOf(route, project.name), undefined, { key: token });
      if (status !== 403) admitted.push(route.path);
    }
    const own = kind === "upload" ? /^\/api\/(?:link|link\/uploads|uploads\/.*)$/ : /^\/api\/link(?!\/uploads)/;
    expect(admitted).toEqual(guarded.map(({ path }) => path).filter((path) => own.test(path)));
  });

  test("of a project is closed to a key for another", async () => {
    const [mine, theirs] = [await newCollection(), await newCollection()];
    const { key } = await makeKey("admin", { projects: [mine.project.name] });
    const bodies = [
      {},
      [],
      { name: "x" },
      { metadata: {} },
      { objects: [] },
      { path: "a" },
      { kind: "share" },
      { manifest: { entries: [], last: true } },
    ];
    for (const route of guarded.filter(({ path }) => path.includes(":project"))) {
      const statuses = new Set();
      for (const query of ["", "?path=a", "?from=1&to=1"]) {
        for (const body of route.body ? bodies : [undefined]) {
          statuses.add((await api(callOf(route, theirs.project.name) + query, body, { key })).status);
        }
      }
      statuses.delete(400);
      expect([route.route, ...statuses]).toEqual([route.route, 403]);
    }
  });
});

describe("failed sign-ins", () => {
  const from = (address) => ({ key: "", headers: { "CF-Connecting-IP": address } });
  const signIn = async (api_key, address) => (await api("POST /api/auth/token", { api_key }, from(address))).status;
  const atStartOfMinute = (minutes) => later(minutes * 60_000 - (Date.now() % 60_000));

  test("bar their network for a minute, from guessing but not from using a random key", async () => {
    atStartOfMinute(1);
    const { key } = await makeKey("read");
    const statuses = await Promise.all(Array.from({ length: 30 }, (_, n) => signIn(`guess ${n}`, `2001:db8::${n}`)));
    expect(statuses.sort()).toEqual([...Array(20).fill(401), ...Array(10).fill(429)]);
    const barred = await api("GET /api/projects", undefined, { ...from("2001:db8:0:0:1::"), key: "another" });
    expect([barred.body.code, barred.headers.get("Retry-After")]).toEqual(["rate_limited", "60"]);
    expect([
      await signIn(ADMIN, "2001:db8::1"),
      await signIn(key, "2001:db8::1"),
      await signIn(ADMIN, "192.0.2.1"),
    ]).toEqual([429, 200, 200]);
    atStartOfMinute(1);
    expect(await signIn(ADMIN, "2001:db8::1")).toBe(200);
  });

  test("that other isolates have seen count too, and a stale key that is sent again and again counts once", async () => {
    atStartOfMinute(5);
    for (let n = 0; n < 25; n++)
      expect((await api("GET /api/projects", undefined, { ...from("192.0.2.2"), key: "stale" })).status).toBe(401);
    await env.DB.prepare("UPDATE sign_in_failures SET count = 20").run();
    expect([await signIn("one", "192.0.2.2"), await signIn("two", "192.0.2.2")]).toEqual([401, 429]);
  });
});

test("each reply has an id, which is in its line of the log, where no secret is", async () => {
  const { C, runs, upload } = await newCollection();
  await upload({ a: "1" });
  using log = vi.spyOn(console, "log");
  using errors = vi.spyOn(console, "error").mockImplementation(() => {});
  const [{ id, key }, link] = [await makeKey("write"), await runs.createLink({ kind: "share" })];
  const [token, url] = [await tokenFor(key), await (await runs.getItem("a")).url()];
  for (const route of [`GET ${url}`, `GET /api/${key}`, `GET /api/projects/${link.token}`]) await api(route);
  const broken = (call, proceed) =>
    mentions(call, /INTO items/) ? Promise.reject(new Error(`Odd ${key} ${token}`)) : proceed();
  const reply = await intercepting(broken, () => api(`PUT ${C}/content?path=b`, "", { key: token }));
  expect([reply.status, reply.text]).toEqual([500, expect.not.stringContaining("Odd")]);
  expect(JSON.parse(errors.mock.calls[0][0])).toMatchObject({
    request_id: reply.headers.get("X-Request-Id"),
    route: "PUT /api/projects/:project/collections/:collection/content",
    caller: id,
    cause: expect.stringContaining("Odd"),
  });
  const all = [...log.mock.calls, ...errors.mock.calls].join("\n");
  expect(log.mock.calls.length).toBeGreaterThan(7);
  for (const secret of [ADMIN, key, token, link.token, url.split("=")[1]]) expect(all).not.toContain(secret);
});

describe("a key", () => {
  test("is stored only as a hash, and is not listed", async () => {
    const { id, key } = await makeKey("read");
    const stored = JSON.stringify(await env.DB.prepare("SELECT * FROM api_keys WHERE id = ?").bind(id).first());
    const listed = JSON.stringify(await client().keys.list());
    for (const text of [stored, listed])
      expect([text.includes(id), text.includes(key.slice(4))]).toEqual([true, false]);
  });

  test("gives a token that is good for an hour, and for nothing but signing in", async () => {
    const token = await tokenFor((await makeKey("read")).key);
    expect(await statusWith(token)).toBe(200);
    expect(await statusWith(`${token.slice(0, -4)}AAAA`)).toBe(401);
    expect((await api("GET /api/objects", undefined, { key: token })).body.code).toBe("invalid_ticket");
    expect(await tokenFor(token)).toBeUndefined();
    later(3601_000);
    expect(await statusWith(token)).toBe(401);
  });

  test("stops when it expires, and so does its token", async () => {
    const { key } = await makeKey("read", { expires_at: new Date(Date.now() + 600_000).toISOString() });
    const token = await tokenFor(key);
    later(601_000);
    expect([await statusWith(key), await statusWith(token)]).toEqual([401, 401]);
  });

  test("that another isolate has revoked stops within 30 seconds", async () => {
    const { id, key } = await makeKey("read");
    expect(await statusWith(key)).toBe(200);
    await env.DB.prepare("UPDATE api_keys SET revoked_at = 1 WHERE id = ?").bind(id).run();
    later(30_000);
    expect(await statusWith(key)).toBe(401);
  });

  test("that is narrowed follows its project, and not a later namesake", async () => {
    const project = await client().createProject(freshName());
    const { name } = project;
    const narrowed = client((await makeKey("read", { projects: [name] })).key);
    await project.update({ name: freshName() });
    await client().createProject(name);
    await expect(narrowed.getProject(name)).rejects.toMatchObject({ status: 403 });
    expect((await narrowed.listProjects()).map(({ uuid }) => uuid)).toEqual([project.uuid]);
  });

  test("cannot make, see or revoke a wider one", async () => {
    const [mine, theirs] = [await client().createProject(freshName()), await client().createProject(freshName())];
    const expires_at = new Date(Date.now() + 3_600_000).toISOString();
    const narrow = await makeKey("admin", { projects: [mine.name], expires_at });
    const wide = await makeKey("read");
    for (const wanted of [
      {},
      { projects: [theirs.name] },
      { projects: [mine.name], expires_at: "2999-01-01T00:00:00Z" },
    ]) {
      await expect(makeKey("read", wanted, narrow.key)).rejects.toMatchObject({ status: 403 });
    }
    const made = await makeKey("write", { projects: [mine.name] }, narrow.key);
    expect(made).toMatchObject({ expires_at, records: [], created_by: narrow.id });
    expect((await client(narrow.key).keys.list()).map(({ id }) => id).sort()).toEqual([narrow.id, made.id].sort());
    await expect(client(narrow.key).keys.revoke(wide.id)).rejects.toMatchObject({ status: 404 });
    await expect(client(narrow.key).createProject(freshName())).rejects.toMatchObject({ status: 403 });
  });
});
