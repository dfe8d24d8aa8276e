import { afterEach, describe, expect, test, vi } from "vitest";
import { NotFoundError, Sluice } from "../../client/index.ts";
import { breakOff, loopback, refuse } from "./loopback.ts";
import { noise, sha256 } from "./trees.ts";

const PROJECT = { name: "p" };

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});

/** The pauses of `least` ms or more that the client asks for. They pass at once; timeouts stay real. */
function recordPauses(least: number) {
  const pauses: number[] = [];
  const real = setTimeout;
  vi.spyOn(globalThis, "setTimeout").mockImplementation((wake, delay, ...rest) => {
    const isPause = delay >= least && delay <= 60_000;
    if (isPause) pauses.push(delay);
    return real(wake, isPause ? 0 : delay, ...rest);
  });
  return pauses;
}

describe("retries", () => {
  test.each([408, 429, 500, 502, 503, 504])("a %i is tried again", async (status) => {
    const { sluice } = await loopback(({ turn }, reply) => (turn < 2 ? refuse(reply, status, "unavailable") : PROJECT));
    expect((await sluice.getProject("p")).name).toBe("p");
  });

  test.each([
    [400, "invalid_request"],
    [403, "forbidden"],
    [404, "not_found"],
    [409, "already_exists"],
    [500, "not_configured"],
  ])("a %i %s is thrown at once, with the server's sentence", async (status, code) => {
    const { sluice, requests } = await loopback((_, reply) => refuse(reply, status, code));
    const error = await sluice.getProject("p").catch((thrown) => thrown);
    expect(error).toMatchObject({ status, code, message: `Refused with ${code}.` });
    expect(error instanceof NotFoundError).toBe(status === 404);
    expect(requests("/p")).toHaveLength(1);
  });

  test("a reset, a cut reply and a stall are tried again, under one idempotency key", async () => {
    const { sluice, requests } = await loopback(
      ({ turn }, reply) => {
        if (turn === 0) reply.socket.resetAndDestroy();
        if (turn === 1) breakOff(reply.writeHead(200, { "Content-Type": "application/json" }), '{"na');
        return turn > 2 ? PROJECT : undefined;
      },
      { timeout: 200 },
    );
    const keys = () => new Set(requests("/projects").map(({ headers }) => headers["idempotency-key"]));
    expect((await sluice.createProject("p")).name).toBe("p");
    expect([...keys()]).toEqual([expect.stringMatching(/^[0-9a-f]{32}$/)]);
    await sluice.createProject("q");
    expect(keys().size).toBe(2);
  });

  test("each pause is about twice the last, and then the error is thrown", async () => {
    const options = { retries: 3, retryDelay: 14_000, timeout: 100_000 };
    const { sluice, requests } = await loopback((_, reply) => refuse(reply, 503, "unavailable"), options);
    vi.spyOn(Math, "random").mockReturnValue(0);
    const pauses = recordPauses(7000);
    await expect(sluice.getProject("p")).rejects.toMatchObject({ code: "unavailable" });
    expect(pauses).toEqual([7000, 14_000, 28_000]);
    expect(requests("/p")).toHaveLength(4);
  });

  test("Retry-After is obeyed, in seconds or as a date, up to a minute", async () => {
    const now = Date.parse("2030-01-01T00:00:00Z");
    const waits = ["7", new Date(now + 9000).toUTCString(), "86400", "soon"];
    const { sluice } = await loopback(
      ({ turn }, reply) => (waits[turn] ? refuse(reply, 429, "unavailable", { "Retry-After": waits[turn] }) : PROJECT),
      { timeout: 100_000 },
    );
    vi.spyOn(Date, "now").mockReturnValue(now);
    const pauses = recordPauses(7000);
    await sluice.getProject("p");
    expect(pauses).toEqual([7000, 9000, 60_000]);
  });

  test("a server that stays silent is named", async () => {
    const { sluice, url } = await loopback(() => {}, { timeout: 30, retries: 1 });
    const message = `Cannot reach ${url} (no answer for 30 ms); check the address and the connection.`;
    await expect(sluice.getProject("p")).rejects.toMatchObject({ code: "network", message });
  });

  test.each([200, 404])("a web page that answers %i is named as no Sluice server", async (status) => {
    const page = (_, reply) => void reply.writeHead(status, { "Content-Type": "text/html" }).end("<h1>Hello</h1>");
    const { sluice } = await loopback(page, {}, page);
    const message = expect.stringContaining("is a Sluice server");
    await expect(sluice.listProjects()).rejects.toMatchObject({ code: "bad_reply", message });
  });

  test("so is another service that answers in JSON", async () => {
    const other = () => ({ hello: "world" });
    const { sluice } = await loopback(other, {}, other);
    await expect(sluice.listProjects()).rejects.toMatchObject({ code: "bad_reply" });
  });
});

describe("stopping", () => {
  const reason = new Error("enough");

  test("a signal ends a request in flight with its reason, and the client lives on", async () => {
    const stop = new AbortController();
    const { sluice } = await loopback(({ turn }) => (turn ? PROJECT : stop.abort(reason)));
    await expect(sluice.getProject("p", { signal: stop.signal })).rejects.toBe(reason);
    expect((await sluice.getProject("p")).name).toBe("p");
  });

  test("a signal ends the pause before a retry", async () => {
    const stop = new AbortController();
    const { sluice, requests } = await loopback((_, reply) => {
      refuse(reply, 429, "unavailable", { "Retry-After": "60" });
      setTimeout(() => stop.abort(reason), 30);
    });
    await expect(sluice.getProject("p", { signal: stop.signal })).rejects.toBe(reason);
    expect(requests("/p")).toHaveLength(1);
  });

  test("a signal that has fired sends nothing", async () => {
    const { sluice, requests } = await loopback(() => PROJECT);
    await expect(sluice.getProject("p", { signal: AbortSignal.abort(reason) })).rejects.toBe(reason);
    expect(requests("")).toEqual([]);
  });

  test("a signal ends a listing in the middle of a page", async () => {
    const { sluice } = await loopback(() => ({ items: [PROJECT, PROJECT], next_cursor: null }));
    const stop = new AbortController();
    const projects = sluice.iterProjects({ signal: stop.signal });
    await projects.next();
    stop.abort(reason);
    await expect(projects.next()).rejects.toBe(reason);
  });

  test("one call's signal does not end the sign-in that another waits for", async () => {
    const { sluice } = await loopback(() => PROJECT);
    const stop = new AbortController();
    const calls = Promise.allSettled([sluice.getProject("p", { signal: stop.signal }), sluice.getProject("p")]);
    stop.abort(reason);
    expect(await calls).toMatchObject([{ reason }, { value: PROJECT }]);
  });

  test.each(["close", Symbol.asyncDispose])("%s ends what is in flight and refuses later calls", async (method) => {
    const { sluice, requests } = await loopback(() => void sluice[method]());
    await expect(sluice.getProject("p")).rejects.toThrow("The client was closed");
    await expect(sluice.getProject("p")).rejects.toThrow("The client was closed");
    expect(requests("/p")).toHaveLength(1);
  });
});

describe("tokens", () => {
  const bearers = (requests) => requests("/p").map(({ headers }) => headers.authorization.slice(7));

  test("calls share one token, which is renewed after a long sleep", async () => {
    const { sluice, requests } = await loopback(() => PROJECT);
    await Promise.all([sluice.getProject("p"), sluice.getProject("p")]);
    vi.spyOn(Date, "now").mockReturnValue(Date.now() + 3600_000);
    await sluice.getProject("p");
    expect(bearers(requests)).toEqual(["token-0", "token-0", "token-1"]);
  });

  test("a refused token is renewed even with retries off", async () => {
    const script = ({ turn }, reply) => (turn ? PROJECT : refuse(reply, 401, "unauthorized"));
    const { sluice, requests } = await loopback(script, { retries: 0 });
    await sluice.getProject("p");
    expect(bearers(requests)).toEqual(["token-0", "token-1"]);
  });

  test("a token that is refused after the last retry is renewed too", async () => {
    const script = ({ turn }, reply) =>
      turn > 1 ? PROJECT : refuse(reply, turn ? 401 : 503, turn ? "unauthorized" : "unavailable");
    const { sluice } = await loopback(script, { retries: 1 });
    expect((await sluice.getProject("p")).name).toBe("p");
  });

  test("it is renewed only once", async () => {
    const { sluice, requests } = await loopback((_, reply) => refuse(reply, 401, "unauthorized"));
    await expect(sluice.getProject("p")).rejects.toMatchObject({ code: "unauthorized" });
    expect(requests("/p")).toHaveLength(2);
  });

  test("a failed sign-in is not remembered", async () => {
    const signIn = ({ turn }, reply) => (turn ? { token: "t", expires_in: 60 } : refuse(reply, 401, "unauthorized"));
    const { sluice } = await loopback(() => PROJECT, {}, signIn);
    await expect(sluice.getProject("p")).rejects.toMatchObject({ code: "unauthorized" });
    expect((await sluice.getProject("p")).name).toBe("p");
  });
});

describe("options", () => {
  test("the hooks and a custom fetch see every attempt", async () => {
    const statuses = [];
    const custom = vi.fn(fetch);
    const { sluice, requests } = await loopback(
      ({ turn }, reply) => (turn ? PROJECT : refuse(reply, 503, "internal")),
      {
        fetch: custom,
        onRequest: ({ headers }) => headers.set("X-Trace", "7"),
        onResponse: (response, { method }) => void statuses.push(`${method} ${response.status}`),
      },
    );
    await sluice.getProject("p");
    expect(statuses).toEqual(["POST 200", "GET 503", "GET 200"]);
    expect(requests("").map(({ headers }) => headers["x-trace"])).toEqual(["7", "7", "7"]);
    expect(custom).toHaveBeenCalledTimes(3);
  });

  test.each(["onRequest", "onResponse"])("an error in %s reaches the caller, with no retry", async (name) => {
    const hook = vi.fn().mockRejectedValue(new RangeError("mine"));
    const { sluice } = await loopback(() => PROJECT, { [name]: hook });
    await expect(sluice.getProject("p")).rejects.toThrow(RangeError);
    expect(hook).toHaveBeenCalledOnce();
  });

  test("a hook that uses up the reply is told to clone it", async () => {
    const { sluice } = await loopback(() => PROJECT, { onResponse: async (response) => void (await response.text()) });
    await expect(sluice.getProject("p")).rejects.toThrow("response.clone()");
  });

  test("the key comes from the environment, and so does the address, as people paste it", async () => {
    const { url, requests } = await loopback(() => PROJECT);
    vi.stubEnv("SLUICE_URL", ` ${url}/api/\r\n`);
    vi.stubEnv("SLUICE_API_KEY", "pasted");
    const sluice = new Sluice();
    await sluice.getProject("p");
    expect(sluice.url).toBe(url);
    expect(JSON.parse(requests("/token")[0].body)).toEqual({ api_key: "pasted" });
  });

  test.each([
    [{ url: "" }, "SLUICE_URL"],
    [{ url: "127.0.0.1:8787" }, "https://"],
    [{ apiKey: "" }, "SLUICE_API_KEY"],
    [{ retries: -1 }, "retries"],
    [{ timeout: Number.NaN }, "timeout"],
    [{ concurrency: 0 }, "concurrency"],
  ])("%o is refused, naming %s", async (options, named) => {
    const { url } = await loopback(() => PROJECT);
    expect(() => new Sluice({ url, apiKey: "k", ...options })).toThrow(named);
  });
});

describe("a file's stream", () => {
  const bytes = noise(1000);
  const headersOf = (content) => ({ ETag: `"${sha256(content)}"` });

  async function fileAt(serve, options = {}) {
    const script = (seen, reply) => (seen.path.endsWith("/item") ? { item_uri: "/a.bin" } : void serve(seen, reply));
    const server = await loopback(script, options);
    return { ...server, file: await server.sluice.get("p/c/a.bin") };
  }

  test("goes on where a broken or stalled connection stopped", async () => {
    const { file, requests } = await fileAt(
      ({ turn, headers }, reply) => {
        const from = Number(/\d+/.exec(headers.range ?? "0")[0]);
        reply.writeHead(from ? 206 : 200, headersOf(bytes));
        if (turn === 0) breakOff(reply, bytes.subarray(from, 300));
        else if (turn === 1) reply.write(bytes.subarray(from, 600));
        else reply.end(bytes.subarray(from));
      },
      { timeout: 200 },
    );
    expect(sha256(await file.bytes())).toBe(sha256(bytes));
    expect(requests("/content").at(-1).headers.range).toMatch(/^bytes=[25]99-$/);
  });

  test("backs off and then gives up when it gets nowhere", async () => {
    const options = { retries: 2, retryDelay: 14_000, timeout: 100_000 };
    const { file } = await fileAt((_, reply) => breakOff(reply.writeHead(200, headersOf(bytes)), "x"), options);
    vi.spyOn(Math, "random").mockReturnValue(0);
    const pauses = recordPauses(7000);
    await expect(file.bytes()).rejects.toMatchObject({ code: "network" });
    expect(pauses).toEqual([7000, 14_000]);
  });

  test("fails if the bytes do not match their checksum", async () => {
    const { file } = await fileAt((_, reply) => reply.writeHead(200, headersOf(bytes)).end("other"));
    await expect(file.text()).rejects.toMatchObject({ code: "checksum_mismatch" });
  });

  test("never joins two contents", async () => {
    const { file } = await fileAt(({ turn }, reply) =>
      breakOff(reply.writeHead(200, headersOf(`${turn}`)), bytes.subarray(0, 300)),
    );
    await expect(file.bytes()).rejects.toThrow("was overwritten while it was read");
  });

  test("json() names a file that is not JSON", async () => {
    const { file } = await fileAt((_, reply) => reply.writeHead(200, headersOf("{oops")).end("{oops"));
    const message = expect.stringContaining("/a.bin");
    await expect(file.json()).rejects.toMatchObject({ code: "invalid_json", message });
  });
});
