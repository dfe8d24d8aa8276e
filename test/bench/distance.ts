// A loopback proxy that makes a server seem 50 ms away. The Host header is kept, so tickets lead through it too.
import { once } from "node:events";
import { Agent, createServer, request } from "node:http";

const ROUND_TRIP = 50;

export async function distantProxy(target: string) {
  const agent = new Agent({ keepAlive: true });
  let tally = { requests: 0, inSequence: 0 };
  const server = createServer((incoming, outgoing) => {
    // The longest chain of requests in which each began after the one before had ended.
    const place = tally.inSequence + 1;
    tally.requests++;
    outgoing.once("finish", () => Object.assign(tally, { inSequence: Math.max(tally.inSequence, place) }));
    const forward = request(
      target + incoming.url,
      { method: incoming.method, headers: incoming.headers, agent },
      (reply) => setTimeout(() => reply.pipe(outgoing.writeHead(reply.statusCode, reply.headers)), ROUND_TRIP),
    );
    incoming.pipe(forward.once("error", () => outgoing.destroy()));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    async counting(work) {
      tally = { requests: 0, inSequence: 0 };
      await work();
      return tally;
    },
    async [Symbol.asyncDispose]() {
      agent.destroy();
      server.close().closeAllConnections();
    },
  };
}
