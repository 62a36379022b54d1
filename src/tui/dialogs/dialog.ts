import type { ReactElement } from "react";
import type { Size } from "../../render/draw/surface.ts";
import type { KeyInput, PasteInput } from "../terminal/input.ts";

export type DialogInput = KeyInput | PasteInput;

/** A dialog keeps its own state, outside React, so that several keys in one read each see what the last one did. */
export interface Dialog {
  /** The columns that it would like, border included. */
  readonly width: number;
  handle(input: DialogInput): void;
  /** `room` is the most that it may take. */
  render(room: Size): ReactElement;
}

export const keyName = (input: DialogInput): string => (input.kind === "key" ? input.name : "paste");

export type DialogName = "help" | "go-to" | "market" | "indicators" | "strategies" | "alerts" | "export" | "save";
