// Reads ranges of stored objects with tickets.
import { SluiceError } from "../contract/errors.ts";
import { TICKETS_AT_ONCE } from "../contract/storage.ts";
import type { Ticket } from "../contract/wire/common.ts";
import type { ReadTickets } from "../contract/wire/items.ts";
import type { Tree } from "./handle.ts";

export class ObjectReader {
  readonly #tree: Tree;
  readonly #expected: string[];
  readonly #tickets = new Map<string, Promise<Ticket | undefined>>();

  /** `expected` lists the objects in the order of their use, so that tickets come in batches, just in time. */
  constructor(tree: Tree, expected: string[]) {
    this.#tree = tree;
    this.#expected = [...expected];
  }

  async #ticket(object: string, signal: AbortSignal): Promise<Ticket> {
    if (!this.#tickets.has(object)) {
      const objects = this.#expected[0] === object ? this.#expected.splice(0, TICKETS_AT_ONCE) : [object];
      const { api, route } = this.#tree;
      const batch = api.json<ReadTickets>(`POST ${route}/downloads/tickets`, { body: { objects }, signal });
      const given = batch.catch(() => undefined);
      for (const [at, id] of objects.entries()) {
        const ticket = given.then((reply) => reply?.tickets?.[at]);
        this.#tickets.set(id, ticket);
      }
      if ((await batch).tickets?.length !== objects.length) {
        throw new SluiceError("bad_reply", "The server gave too few tickets; check that it is a Sluice server.");
      }
    }
    const held = this.#tickets.get(object);
    this.#tickets.delete(object);
    return (await held) ?? this.#ticket(object, signal);
  }

  /** Hands the bytes [start, end) to `take`, each once and in order, however often the connection breaks. */
  async read(
    object: string,
    [start, end]: [number, number],
    signal: AbortSignal,
    take: (chunk: Uint8Array) => void,
  ): Promise<void> {
    let position = start;
    // What `take` throws is carried past the transport, which would take it for a broken connection.
    let refusal: { error: unknown } | undefined;
    // An attempt that got somewhere ends without an error, so that only fruitless ones use up the retries.
    while (position < end) {
      await this.#tree.api.transport.send({
        signal,
        mendable: ({ status }) => status === 403,
        prepare: async () => {
          const ticket = await this.#ticket(object, signal);
          return { ...ticket, headers: { ...ticket.headers, Range: `bytes=${position}-${end - 1}` } };
        },
        read: async (response, alive) => {
          const before = position;
          let skip = response.status === 206 ? 0 : position;
          try {
            for await (const whole of response.body ?? []) {
              // A server that ignores the range would send the rest of the object.
              if (position === end) break;
              const chunk = whole.subarray(skip, skip + end - position);
              skip = Math.max(0, skip - whole.length);
              try {
                take(chunk);
              } catch (error) {
                refusal = { error };
                return;
              }
              position += chunk.length;
              alive();
            }
          } catch (error) {
            if (error instanceof SluiceError || position === before) throw error;
          }
          if (position === before) throw new SluiceError("object_missing", "The stored object is cut short.");
        },
      });
      if (refusal) throw refusal.error;
    }
  }
}
