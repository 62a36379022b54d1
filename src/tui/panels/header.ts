import { dataAge, type FeedHealth } from "../../core/instrument.ts";
import { DAY, SECOND } from "../../core/timeframe.ts";
import { BOLD } from "../../render/draw/color.ts";
import { formatBasisPoints, formatElapsed, formatFixed } from "../../render/draw/numbers.ts";
import { type Surface, spansWidth } from "../../render/draw/surface.ts";
import { truncate } from "../../render/draw/text-width.ts";
import { badge } from "../../render/draw/theme.ts";
import type { Scene } from "../views/scene.ts";
import { expectsLiveBook } from "./contents.ts";
import { formatPrice } from "./digits.ts";
import { fitItems, type Item, item } from "./fit.ts";
import { membersOf } from "./members.ts";
import { perpItems } from "./perp.ts";
import { changeSpan, dayChange, nameSpans, priceAt } from "./quote.ts";

const OLD_DATA = 3 * SECOND;

/** `12 s old`, where the last data is old enough to be worth a warning. */
export function oldDataText(health: FeedHealth | null): string | null {
  const age = health && dataAge(health);
  return age && age >= OLD_DATA ? `${formatElapsed(age - (age % SECOND))} old` : null;
}

/** It will not come back by itself. */
export const hasEnded = ({ state }: FeedHealth): boolean => state === "failed" || state.endsWith("stopped");

function mergeItems({ cursor, theme }: Scene): Item[] {
  const { names = [], quotes = [] } = cursor.instrument.members ?? {};
  const items = names.length > 0 ? [item(6, [` of ${names.length}`, theme.muted])] : [];
  return quotes.length > 1 ? [...items, item(2.5, [` ${quotes.join("=")}`, theme.warning])] : items;
}

function quoteItems(scene: Scene, width: number): Item[] {
  const { cursor, theme, digits } = scene;
  const change = dayChange(cursor);
  const { status, levels } = cursor.market.book;
  const name = nameSpans(theme, truncate(cursor.instrument.name, Math.max(10, Math.floor(width / 3))));
  const items = [
    ...name.map((span, index) => item(index === name.length - 1 ? 1 : 6, span)),
    ...mergeItems(scene),
    item(2, [`  ${formatPrice(priceAt(cursor), digits)}`, BOLD]),
  ];
  if (change !== null) items.push(item(5, [" "], changeSpan(theme, change)));
  if (status === "ok" && levels.spread !== null && levels.spread >= 0) {
    items.push(item(7, ["  spread ", theme.muted], [formatPrice(levels.spread, digits)]));
    items.push(item(11, [` (${formatBasisPoints(levels.relativeSpread)})`, theme.muted]));
  }
  return [...items, ...perpItems(scene, width)];
}

function warningItems(scene: Scene, health: FeedHealth | null): Item[] {
  const { cursor, theme } = scene;
  const items: Item[] = [];
  const warn = (text: string, pen = theme.warning): number => items.push(item(0, [" "], badge(text, pen)));
  const { status } = cursor.market.book;
  const expectsBook = expectsLiveBook(scene) || cursor.timeline.market.counts.bookUpdates > 0;
  if (cursor.instrument.simulated) warn("SIMULATED");
  if (status !== "ok" && expectsBook) warn(`BOOK ${status.toUpperCase()}`);
  if (status === "ok" && cursor.instrument.uncheckedBook) items.push(item(5.5, [" book unchecked", theme.warning]));
  const leftOut = membersOf(scene).flatMap(({ isLeftOut, shortName }) => (isLeftOut ? shortName : []));
  if (leftOut.length > 0) warn(`WITHOUT ${leftOut[0]}${leftOut.length > 1 ? ` +${leftOut.length - 1}` : ""}`);
  if (health && health.state !== "live") {
    warn(health.state.toUpperCase(), hasEnded(health) ? theme.down : theme.warning);
    if (health.detail) items.push(item(8, [` ${truncate(health.detail, 48)}`, theme.warning]));
  }
  const old = oldDataText(health);
  if (old) items.push(item(0, [` data ${old}`, theme.warning | BOLD]));
  return items;
}

function modeItems({ player, theme, isLive, isRecording }: Scene, health: FeedHealth | null): Item[] {
  const items: Item[] = [];
  const behind = player.timeline.endTime - player.time;
  if (!isLive) items.push(item(3, [" "], badge("REPLAY", theme.accent)));
  else if (player.isAtLiveEdge) {
    if (health?.state === "live" && oldDataText(health) === null) items.push(item(0, [" "], badge("● LIVE", theme.up)));
  } else if (behind > 0 || !player.isPaused) {
    items.push(item(0, [" "], badge("REWOUND", theme.accent)));
    items.push(item(6, [` ${formatElapsed(-behind)}`, theme.accent]));
  }
  if (player.isPaused) items.push(item(isLive && behind > 0 ? 4 : 0, [" "], badge("PAUSED", theme.muted)));
  if (isRecording && !(health && hasEnded(health))) items.push(item(4, ["  ● REC", theme.down | BOLD]));
  if (health?.state === "live") {
    items.push(item(9, [`  ${formatFixed(health.messagesPerSecond, 0).padStart(3)}`], [" msg/s", theme.muted]));
    if (health.lag !== null && dataAge(health) === health.age) {
      items.push(item(10, ["  lag ", theme.muted], [formatElapsed(Math.round(health.lag)).padStart(5)]));
    }
  }
  return items;
}

function clockItems({ player, cursor, zone, theme, isLive }: Scene): Item[] {
  const { time } = player;
  const step = cursor.market.candleTimeframe;
  // Stepping by events moves the clock by less than a second.
  const fraction = player.isPaused && step === null ? zone.clock(time, 1).slice(8) : "";
  const isDaily = step !== null && step >= DAY;
  return [
    item(0, [" "]),
    item(isDaily ? 1 : isLive ? 12 : 8, [` ${zone.date(time)}`, isDaily ? BOLD : theme.muted]),
    item(isDaily ? 6 : 1, [` ${zone.clock(time, step ?? SECOND)}`, BOLD]),
    item(8, [fraction, theme.muted]),
    item(1, [` ${zone.label(time)}`, theme.muted]),
  ];
}

/** What is shown and at what price, then whether it can be trusted and when it is. Details give way first. */
export function paintHeader(row: Surface, scene: Scene): void {
  const health = scene.health(scene.cursor.instrument.name);
  const left = quoteItems(scene, row.width);
  const right = [...warningItems(scene, health), ...modeItems(scene, health), ...clockItems(scene)];
  const kept = fitItems([...left, ...right], row.width - 2);
  const spansOf = (side: Item[]): Item["spans"] => kept.flatMap((each) => (side.includes(each) ? each.spans : []));
  const end = row.spans(1, 0, spansOf(left));
  const spans = spansOf(right);
  row.spans(Math.max(end, row.width - 1 - spansWidth(spans)), 0, spans);
}
