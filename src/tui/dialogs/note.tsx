import { type ReactElement, useState } from "react";
import { useDialog } from "./dialog-stack.tsx";
import { Prompt } from "./widgets/prompt.tsx";

/** The words of the bookmark at a time, which it sets if there is none. */
export function NoteDialog({ time }: { readonly time: number }): ReactElement {
  const { state, close } = useDialog();
  const { notes } = state.session;
  const [note] = useState(
    () => notes.all.find((each) => each.time === time) ?? { time, instrument: state.market, text: "" },
  );
  const save = (text: string): void => {
    notes.set({ ...note, text });
    close();
  };
  const title = `Note at ${state.zone.clock(time)}`;
  return (
    <Prompt
      title={title}
      width={68}
      text={note.text}
      placeholder="what happened here"
      verb="keep"
      takesEmpty
      onSubmit={save}
    />
  );
}
