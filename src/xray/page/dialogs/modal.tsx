/** The frame of every dialog. The browser keeps the focus inside, and gives it back afterwards. */
import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { closeDialog } from "../state/dialog.js";
import { IconButton } from "../widgets/icon.js";

export function Modal(props: { title: string; class: string; children: ComponentChildren }): JSX.Element {
  const element = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const dialog = element.current;
    dialog?.showModal();
    return () => dialog?.close();
  }, []);
  return (
    <dialog ref={element} class={props.class} aria-label={props.title} onCancel={closeDialog}>
      <header>
        <h2>{props.title}</h2>
        <IconButton icon="close" label="Close" onClick={closeDialog} />
      </header>
      {props.children}
    </dialog>
  );
}
