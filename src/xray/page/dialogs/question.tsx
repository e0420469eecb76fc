/** A dialog that asks for one text, and stays open until that is accepted. */
import type { JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { closeDialog, dialog, type Question } from "../state/dialog.js";
import { messageOf } from "../state/notices.js";
import { oneLine } from "../text/lines.js";
import { Modal } from "./modal.js";

export function QuestionDialog({ question }: { readonly question: Question }): JSX.Element {
  const { title, initial, hint, rows = 1 } = question;
  const field = useRef<HTMLTextAreaElement>(null);
  const [problem, setProblem] = useState<string | null>(null);
  const [isChecking, setChecking] = useState(false);
  useLayoutEffect(() => {
    if (field.current === null) return;
    field.current.value = initial;
    field.current.focus();
    field.current.setSelectionRange(0, rows === 1 ? initial.length : 0);
  }, []);

  const submit = async (event: Event): Promise<void> => {
    event.preventDefault();
    const text = field.current?.value ?? initial;
    if (isChecking) return;
    setChecking(true);
    try {
      if (text !== initial) await question.submit(text);
      if (dialog.value === question) closeDialog();
    } catch (error) {
      setProblem(messageOf(error));
      setChecking(false);
    }
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const answers = rows === 1 ? !event.shiftKey : event.ctrlKey || event.metaKey;
    if (event.key === "Enter" && answers && !event.isComposing) void submit(event);
  };
  return (
    <Modal title={oneLine(title)} class={rows === 1 ? "question" : "question long"}>
      <form onSubmit={submit}>
        <textarea ref={field} aria-label={title} rows={rows} spellcheck={false} onKeyDown={onKeyDown} />
        {problem !== null && <p role="alert">{problem}</p>}
        <footer>
          <p>{hint}</p>
          <button type="submit" class="primary" disabled={isChecking}>
            OK
          </button>
        </footer>
      </form>
    </Modal>
  );
}
