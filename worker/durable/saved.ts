import { utf8 } from "../../contract/encoding.ts";

/** One JSON value in a Durable Object's storage. Kept as UTF-8, so that 1 MiB of any text fits a value. */
export class Saved<T> {
  readonly #storage: DurableObjectStorage;
  readonly #key: string;

  constructor(storage: DurableObjectStorage, key: string) {
    this.#storage = storage;
    this.#key = key;
  }

  get(): T | undefined {
    const bytes = this.#storage.kv.get<Uint8Array>(this.#key);
    return bytes && JSON.parse(new TextDecoder().decode(bytes));
  }

  put(value: T): void {
    this.#storage.kv.put(this.#key, utf8(JSON.stringify(value)));
  }

  delete(): void {
    this.#storage.kv.delete(this.#key);
  }
}
