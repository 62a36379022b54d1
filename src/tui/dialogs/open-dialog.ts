import { alertsDialog } from "./alerts.ts";
import type { Dialog, DialogName } from "./dialog.ts";
import type { DialogContext } from "./dialog-context.ts";
import { exportDialog } from "./export.ts";
import { goToDialog } from "./go-to.ts";
import { Help } from "./help.tsx";
import { indicatorsDialog } from "./indicators.ts";
import { marketDialog } from "./market.ts";
import { saveDialog } from "./save.ts";
import { strategiesDialog } from "./strategies.ts";

const DIALOGS: Readonly<Record<DialogName, (context: DialogContext) => Dialog>> = {
  help: ({ dialogs }) => new Help(dialogs),
  "go-to": goToDialog,
  market: marketDialog,
  indicators: indicatorsDialog,
  strategies: strategiesDialog,
  alerts: alertsDialog,
  export: exportDialog,
  save: saveDialog,
};

export function openDialog(name: DialogName, context: DialogContext): void {
  context.dialogs.open(DIALOGS[name](context));
}
