import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { counted, formatBytes, shorten } from "../../../contract/wording.ts";
import type { Item } from "../../index.ts";
import { useLoad } from "../state/loading.ts";
import { MetadataList } from "../ui/metadata.tsx";
import { Empty, Notice, Pending } from "../ui/notices.tsx";
import { Time } from "../ui/text.tsx";
import { previewOf } from "./preview.ts";

export function FileView({ item }: { item: Item }): VNode {
  return (
    <div class="split">
      <section class="stack" aria-label="Preview">
        <FilePreview key={`${item.item_uri} ${item.sha256}`} item={item} />
      </section>
      <aside class="card padded stack" aria-label="Details">
        <dl class="facts">
          <dt>Size</dt>
          <dd>
            {formatBytes(item.file_size)}
            {item.file_size >= 1024 && ` (${counted(item.file_size, "byte")})`}
          </dd>
          <dt>Changed</dt>
          <dd>
            <Time at={item.updated_at} />
          </dd>
          <dt>SHA-256</dt>
          <dd>
            <code>{item.sha256}</code>
          </dd>
        </dl>
        <MetadataList metadata={item.metadata} />
      </aside>
    </div>
  );
}

function FilePreview({ item }: { item: Item }): VNode {
  const loaded = useLoad((signal) => previewOf(item, signal), []);
  const [broken, setBroken] = useState(false);
  const preview = loaded.value;
  useEffect(() => () => void (preview?.kind === "image" && URL.revokeObjectURL(preview.url)), [preview]);
  if (!preview) return <Pending of={loaded} />;
  if (preview.kind === "none" || broken) {
    const why = preview.kind === "none" ? preview.why : "This browser cannot show the image. Download it to open it.";
    return (
      <Empty icon="file" title="No preview">
        {why}
      </Empty>
    );
  }
  if (preview.kind === "image") {
    return (
      <div class="card picture">
        <img src={preview.url} alt={item.name} onError={() => setBroken(true)} />
      </div>
    );
  }
  return (
    <>
      {preview.guessed && (
        <Notice tone="info">
          This file is not UTF-8. It is shown as Windows-1252, so some letters may look wrong.
        </Notice>
      )}
      {preview.kind === "text" ? <pre class="card text">{preview.text}</pre> : <Sheet rows={preview.rows} />}
      {preview.cut && <p class="muted">This is only a part of the file. Download it for the rest.</p>}
    </>
  );
}

function Sheet({ rows }: { rows: string[][] }): VNode {
  const width = Math.max(...rows.map((row) => row.length));
  const cells = (row: string[] = []): string[] => Array.from({ length: width }, (_, at) => shorten(row[at] ?? ""));
  return (
    <div class="card scrolls sheet">
      <table>
        <thead>
          <tr>
            {cells(rows[0]).map((cell, at) => (
              <th key={at} scope="col">
                {cell}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.slice(1).map((row, line) => (
            <tr key={line}>
              {cells(row).map((cell, at) => (
                <td key={at}>{cell}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
