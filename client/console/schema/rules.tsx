import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { counted, shorten } from "../../../contract/wording.ts";
import type { FieldRules, SchemaNode } from "../../index.ts";
import { Icon } from "../ui/icon.tsx";
import { Name } from "../ui/text.tsx";
import { contentsOf, occurrenceOf, phraseOf } from "./phrases.ts";

const NODES_AT_ONCE = 50;

export function Rules({ nodes }: { nodes: SchemaNode[] }): VNode {
  return (
    <section class="card tree" aria-label="Rules">
      {nodes.length > 0 ? (
        <Nodes nodes={nodes} />
      ) : (
        <p class="line muted">There are no rules, so nothing is allowed.</p>
      )}
    </section>
  );
}

function Nodes({ nodes }: { nodes: SchemaNode[] }): VNode {
  const [room, setRoom] = useState(NODES_AT_ONCE);
  return (
    <ul>
      {nodes.slice(0, room).map((node, at) => (
        <Node key={at} node={node} />
      ))}
      {nodes.length > room && (
        <li>
          <button type="button" class="line rest" onClick={() => setRoom(room + NODES_AT_ONCE)}>
            and {counted(nodes.length - room, "more rule")}
          </button>
        </li>
      )}
    </ul>
  );
}

function Node({ node }: { node: SchemaNode }): VNode {
  const { name, pattern, description, children, fields, min_occurrence } = node;
  const label = name ?? pattern ?? "";
  return (
    <li>
      <div class="line">
        <Icon name={children || label.endsWith("/") ? "folder" : "file"} />
        <span class="what">
          {name === undefined ? <code title="A pattern">{shorten(label, 300)}</code> : <Name of={label} />}
          <span class={min_occurrence ? "badge info" : "badge"}>{occurrenceOf(node)}</span>
          <small class="muted">{contentsOf(node)}</small>
          {description && <span class="remark">{description}</span>}
        </span>
      </div>
      {fields && <Fields rules={fields} />}
      {children && children.length > 0 && <Nodes nodes={children} />}
    </li>
  );
}

export function Fields({ rules }: { rules: FieldRules }): VNode {
  return (
    <ul>
      {Object.entries(rules).map(([name, rule]) => (
        <li key={name}>
          <div class="line">
            <Icon name="table" />
            <span class="what">
              <Name of={name} />
              <small class="muted">{shorten(phraseOf(rule), 500)}</small>
            </span>
          </div>
          {(rule.properties ?? rule.items?.properties) && (
            <Fields rules={rule.properties ?? rule.items?.properties ?? {}} />
          )}
        </li>
      ))}
    </ul>
  );
}
