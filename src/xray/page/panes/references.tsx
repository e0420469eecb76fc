/** Who calls, mentions or points to something. */
import type { JSX } from "preact";
import { useEffect, useMemo } from "preact/hooks";
import type { Named, Reference } from "../../shared/views.js";
import { searcher } from "../state/lanes.js";
import { settings } from "../state/notes.js";
import { focusPane, referenced } from "../state/panes.js";
import { goToCode, goToNamed } from "../state/place.js";
import { oneLine } from "../text/lines.js";
import { PickList } from "../widgets/pick-list.js";
import { Pending, Placeholder, useRequest } from "../widgets/request.js";

export function ReferencesPane(): JSX.Element {
  const named = referenced.value;
  if (named === null) return <Placeholder>Select a function, a global or a string, and press X.</Placeholder>;
  return <References key={String(named.address)} named={named} />;
}

function visit({ entry, address, owner }: Reference): void {
  if (entry === null) {
    goToNamed({ kind: "data", address, name: owner });
    return;
  }
  goToCode(entry, address);
  focusPane("c");
}

function References({ named }: { readonly named: Named }): JSX.Element {
  const request = useRequest(
    () => searcher.call("Finding references", "references", settings.value, named.address),
    [settings.value],
  );
  const references = request.value;
  const keys = useMemo(
    () =>
      references?.map(({ owner, kind, address }) =>
        `${owner} ${kind} 0x${address.toString(16)}`.toLowerCase(),
      ),
    [references],
  );
  // The focus waits on the placeholder until there is a list.
  useEffect(() => {
    if (keys !== undefined && document.activeElement === document.body) focusPane("references");
  }, [keys === undefined]);
  if (references === undefined || keys === undefined)
    return (
      <div class="waiting" tabIndex={-1} data-focus>
        <Pending request={request} label="Finding references" />
      </div>
    );
  const item = (index: number): JSX.Element => {
    const { address, owner, kind, text } = references[index];
    return (
      <>
        <span class="address">{address.toString(16)}</span>
        <span class="owner function">{owner}</span>
        <span class="name">{text}</span>
        <span class="address">{kind}</span>
      </>
    );
  };
  const heading = <strong class="subject">{oneLine(named.name)}</strong>;
  return (
    <PickList
      label="references"
      keys={keys}
      heading={heading}
      item={item}
      onPick={(index) => visit(references[index])}
    />
  );
}
