/** The list of commands. Each can be run from it, for those without a keyboard. */
import type { JSX } from "preact";
import { COMMANDS, keyLabel } from "../commands/table.js";
import { closeDialog } from "../state/dialog.js";
import { Modal } from "./modal.js";

export function KeysDialog(): JSX.Element {
  const commands = Object.values(COMMANDS).filter((command) => command !== COMMANDS.keys);
  return (
    <Modal title="Commands and keys" class="keys">
      <div class="commands">
        {commands.map(({ title, keys, run }) => {
          const closeAndRun = (): void => {
            closeDialog();
            setTimeout(run);
          };
          return (
            <button key={title} type="button" onClick={closeAndRun}>
              <span>{title}</span>
              {keys.map((key) => (
                <kbd key={key}>{keyLabel(key)}</kbd>
              ))}
            </button>
          );
        })}
      </div>
    </Modal>
  );
}
