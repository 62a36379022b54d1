import { Argument, Command } from "commander";
import { COMPLETION_SCRIPTS } from "../completion-scripts.ts";

export const command: Command = new Command("completion")
  .description("print a script that completes commands and flags in your shell")
  .addArgument(new Argument("<shell>").choices(Object.keys(COMPLETION_SCRIPTS)))
  .addHelpText(
    "after",
    `
Examples:
  source <(tapedeck completion bash)      in ~/.bashrc
  source <(tapedeck completion zsh)       in ~/.zshrc, after compinit
  tapedeck completion fish > ~/.config/fish/completions/tapedeck.fish`,
  )
  .action((shell: keyof typeof COMPLETION_SCRIPTS) => {
    console.log(COMPLETION_SCRIPTS[shell](command.parent?.commands ?? []));
  });
