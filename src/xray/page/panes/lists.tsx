/** The functions and the strings of the program. */
import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import { parseAnnotations } from "../../../annotations/read.js";
import type { Listing } from "../../shared/views.js";
import { entry } from "../state/current-function.js";
import { reader } from "../state/lanes.js";
import { notes, settings } from "../state/notes.js";
import { focusPane, referenced } from "../state/panes.js";
import { goToCode, goToNamed } from "../state/place.js";
import { oneLine } from "../text/lines.js";
import { PickList } from "../widgets/pick-list.js";
import { Pending, type Request, useRequest } from "../widgets/request.js";

interface Props {
  readonly label: string;
  readonly request: Request<Listing>;
  readonly current: bigint | null | undefined;
  onPick(address: bigint, text: string): void;
}

const NO_LISTING: Listing = { addresses: new BigUint64Array(), texts: [] };

function AddressList({ label, request, current, onPick }: Props): JSX.Element {
  const listing = request.value;
  const keys = useMemo(
    () =>
      listing?.texts.map((text, index) => `${text.toLowerCase()} 0x${listing.addresses[index].toString(16)}`),
    [listing],
  );
  const { addresses, texts } = listing ?? NO_LISTING;
  const item = (index: number): JSX.Element => (
    <>
      <span class="name" title={texts[index]}>
        {oneLine(texts[index])}
      </span>
      <span class="address">{addresses[index].toString(16)}</span>
    </>
  );
  return (
    <PickList
      label={label}
      keys={keys ?? NO_LISTING.texts}
      pending={listing === undefined ? <Pending request={request} label={`Finding ${label}`} /> : undefined}
      current={typeof current === "bigint" ? addresses.indexOf(current) : -1}
      item={item}
      onPick={(index) => onPick(addresses[index], texts[index])}
    />
  );
}

export function FunctionsPane(): JSX.Element {
  const named = useMemo(
    () => parseAnnotations(notes.value).functions?.map(({ at, name, prototype }) => [at, name, prototype]),
    [notes.value],
  );
  const request = useRequest(
    () => reader.call("Finding functions", "functions", settings.value),
    [named?.join(), settings.value.options.useDebugInfo],
  );
  const onPick = (address: bigint): void => {
    goToCode(address);
    focusPane("c");
  };
  return <AddressList label="functions" request={request} current={entry.value} onPick={onPick} />;
}

export function StringsPane(): JSX.Element {
  const request = useRequest(() => reader.call("Finding strings", "strings"), []);
  const onPick = (address: bigint, text: string): void =>
    goToNamed({ kind: "data", address, name: JSON.stringify(text) });
  return (
    <AddressList label="strings" request={request} current={referenced.value?.address} onPick={onPick} />
  );
}
