import type { VNode } from "preact";
import { quote } from "../../../contract/wording.ts";
import type { Item } from "../../index.ts";
import type { Opened } from "../catalog/opened.ts";
import { LinkDialog } from "../links/create.tsx";
import { useSession } from "../state/session.ts";
import { Copyable } from "../ui/copy.tsx";
import { type Closable, Dialog, FormDialog, Opener } from "../ui/dialog.tsx";
import { Icon } from "../ui/icon.tsx";
import { MetadataField, metadataIn } from "../ui/metadata.tsx";
import { totalsOf } from "../ui/text.tsx";
import { announce } from "../ui/toast.tsx";
import { commandsFor } from "./commands.ts";
import { DownloadButton } from "./download.tsx";

interface ActionsProps {
  opened: Opened;
  item: Item;
  /** Set for a frozen version. */
  version?: number;
  edited(): void;
  deleted(): void;
}

export function ItemActions({ opened, item, version, edited, deleted }: ActionsProps): VNode | null {
  const { mayWrite } = useSession();
  const { collection, project, href } = opened;
  const path = item.item_uri;
  const mayChange = mayWrite && version === undefined;
  if (path === "/" && !item.has_children) return null;
  const commands = commandsFor(item, { origin: location.origin, project, collection: collection.name, version });
  const describe = async (form: FormData): Promise<void> => {
    await item.setMetadata(await metadataIn(form));
    edited();
  };
  const remove = async (): Promise<void> => {
    await item.delete();
    announce(`Moved ${quote(item.name)} to the trash.`);
    deleted();
  };
  return (
    <div class="actions">
      {mayChange && path !== "/" && (
        <>
          <Opener label="Delete" subject={item.is_folder ? "folder" : "file"} look="quiet">
            {(close) => (
              <FormDialog
                title={`Delete ${quote(item.name)}?`}
                verb="Move to the trash"
                danger
                submit={remove}
                close={close}
              >
                <p>
                  It goes to the trash{item.is_folder && ` with all that it holds (${totalsOf(item)})`}. An admin can
                  restore it until it is purged.
                </p>
              </FormDialog>
            )}
          </Opener>
          <Opener label="Metadata" look="quiet">
            {(close) => (
              <FormDialog title={`Metadata of ${quote(item.name)}`} verb="Save" submit={describe} close={close}>
                <MetadataField metadata={item.metadata} />
              </FormDialog>
            )}
          </Opener>
        </>
      )}
      <Opener label="Command" look="quiet">
        {(close) => <Commands commands={commands} close={close} />}
      </Opener>
      {mayWrite && (
        <Opener label="Share" icon="link">
          {(close) => <LinkDialog {...{ collection, path, version, close }} kind="share" />}
        </Opener>
      )}
      <DownloadButton item={item} name={path === "/" ? collection.name : item.name} command={commands.sluice} />
      {mayChange && item.is_folder && (
        <a class="button primary" href={href("upload", path)}>
          <Icon name="upload" />
          Upload here
        </a>
      )}
    </div>
  );
}

function Commands({ commands, close }: Closable & { commands: Record<string, string> }): VNode {
  return (
    <Dialog title="Fetch this from a terminal" close={close}>
      <p class="muted">
        Set <code>SLUICE_URL</code> to <code>{location.origin}</code> and <code>SLUICE_API_KEY</code> to your key first.
      </p>
      {Object.entries(commands).map(([tool, command]) => (
        <Copyable key={tool} label={`With ${tool}`} text={command} />
      ))}
      <div class="actions end">
        <button type="button" onClick={close}>
          Close
        </button>
      </div>
    </Dialog>
  );
}
