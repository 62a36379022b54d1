import { type ReactElement, useState } from "react";
import { indicatorsOf } from "../../config/chart.ts";
import { formatDuration } from "../../core/timeframe.ts";
import { restoreWorkspace, workspaceOf } from "../app/workspace.ts";
import { useDialog } from "./dialog-stack.tsx";
import { Confirm } from "./widgets/confirm.tsx";
import { matching, Prompt } from "./widgets/prompt.tsx";

const listOf = (names: readonly string[]): string => names.join(", ") || "none";

export function SaveDialog(): ReactElement {
  const { state } = useDialog();
  const { session, chart, panes } = state;
  const { workspaces } = session;
  const [names] = useState(() => workspaces.names());
  const question = (name: string): string => {
    if (name === "") return "Write this to your configuration, for every start.";
    return names.includes(name)
      ? `Replace the workspace "${name}" with this.`
      : `Keep this as the workspace "${name}".`;
  };
  return (
    <Confirm
      title="Save the workspace"
      verb="save"
      question={question}
      facts={[
        { label: "panes", detail: listOf(panes.map(({ view, timeframe }) => `${view} ${formatDuration(timeframe)}`)) },
        { label: "indicators", detail: listOf(indicatorsOf(chart).map(({ spec }) => spec.label)) },
        { label: "strategies", detail: listOf(session.strategies) },
        { label: "alerts", detail: listOf(session.alerts) },
      ]}
      name={{ text: workspaces.current ?? "", placeholder: "none, or one to keep it apart" }}
      onConfirm={async (name) => {
        const path = await workspaces.save(workspaceOf(state), name || null);
        const flag = `--config ${name.includes(" ") ? `"${name}"` : name}`;
        return `Saved to ${path}${name && `\n${state.keys.label("workspaces")} opens it, and so does ${flag}.`}`;
      }}
    />
  );
}

export function WorkspacesDialog(): ReactElement {
  const { state, close } = useDialog();
  const { workspaces } = state.session;
  const [rows] = useState(() =>
    workspaces.names().map((label) => ({ label, detail: label === workspaces.current ? "open now" : "" })),
  );
  const open = async (name: string): Promise<void> => {
    restoreWorkspace(state, await workspaces.open(name));
    state.status.show("news", `This is the workspace "${name}".`);
    close();
  };
  return (
    <Prompt
      title="Open a workspace"
      width={60}
      placeholder="its name"
      verb="open"
      search={(text) => matching(rows, text)}
      onSubmit={open}
    />
  );
}
