// Made from the commands' own definitions, and static, so that Tab never waits for Node to start.
import type { Command, Option } from "commander";
import { BUILT_IN_INDICATORS } from "../engine/indicators/catalogue.ts";
import { BUILT_IN_STRATEGIES } from "../engine/strategies/catalogue.ts";
import { VENUE_NAMES } from "../feeds/venues/venues.ts";

const SUGGESTED: Readonly<Record<string, readonly string[]>> = {
  "--strategy": [...BUILT_IN_STRATEGIES.keys()],
  "--indicator": BUILT_IN_INDICATORS.definitions.map(({ template }) => template.type),
  "--venue": VENUE_NAMES,
  "--timeframe": ["1s", "5s", "15s", "1m", "5m", "15m", "1h", "4h", "1d"],
};

const valuesOf = (option: Option): readonly string[] => option.argChoices ?? SUGGESTED[option.long ?? ""] ?? [];
const flagsOf = ({ short, long }: Option): string[] => [short, long].filter((flag) => flag !== undefined);
const optionsOf = (command: Command): Option[] => [...command.options, ...command.commands.flatMap(optionsOf)];

/** What may follow a command, other than a flag or a file. */
function wordsOf(command: Command): readonly string[] {
  if (command.name() === "markets") return VENUE_NAMES;
  if (command.registeredArguments[0]?.name() === "market") return VENUE_NAMES.map((venue) => `${venue}:`);
  return command.registeredArguments[0]?.argChoices ?? command.commands.map((each) => each.name());
}

function bashCases(command: Command): string[] {
  const name = command.name();
  const options = optionsOf(command);
  const flags = [...new Set([...options.flatMap(flagsOf), "--help"])];
  const values = options
    .filter((option) => option.required)
    .map(
      (option) =>
        `${flagsOf(option)
          .map((flag) => `"${name} ${flag} "*`)
          .join("|")}) words="${valuesOf(option).join(" ")}" ;;`,
    );
  return [
    ...new Set(values),
    `"${name} "*" -"*) words="${flags.join(" ")}" ;;`,
    `"${name} "*) words="${wordsOf(command).join(" ")}" ;;`,
  ];
}

function bash(commands: readonly Command[]): string {
  return `_tapedeck() {
  local word="\${COMP_WORDS[COMP_CWORD]}" words=""
  if [ "$COMP_CWORD" -eq 1 ]; then
    words="${commands.map((command) => command.name()).join(" ")}"
  else
    case "\${COMP_WORDS[1]} \${COMP_WORDS[COMP_CWORD-1]} $word" in
      ${commands.flatMap(bashCases).join("\n      ")}
    esac
  fi
  COMPREPLY=($(compgen -W "$words" -- "$word"))
  case "\${COMPREPLY[0]}" in *:) compopt -o nospace 2>/dev/null ;; esac
  return 0
}
complete -o default -F _tapedeck tapedeck`;
}

const fishText = (text: string): string => `'${text.replace(/['\\]/g, "\\$&")}'`;

function fishLines(command: Command): string[] {
  const within = `complete -c tapedeck -n '__fish_seen_subcommand_from ${command.name()}'`;
  const options = optionsOf(command).map((option) => {
    const short = option.short ? ` -s ${option.short.slice(1)}` : "";
    const values = option.required ? ` -r -a ${fishText(valuesOf(option).join(" "))}` : "";
    return `${within}${short} -l ${option.long?.slice(2)}${values} -d ${fishText(option.description)}`;
  });
  return [
    `complete -c tapedeck -n __fish_use_subcommand -a ${command.name()} -d ${fishText(command.description())}`,
    `${within} -a ${fishText(wordsOf(command).join(" "))}`,
    ...options,
  ];
}

export const COMPLETION_SCRIPTS = {
  bash,
  zsh: (commands: readonly Command[]): string => `autoload -U +X bashcompinit && bashcompinit\n${bash(commands)}`,
  fish: (commands: readonly Command[]): string => commands.flatMap(fishLines).join("\n"),
};
