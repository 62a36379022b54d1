// What keys do where the Player's own move needs a word of explanation.
import type { Refusal } from "../../history/player.ts";
import type { Controls } from "./binding.ts";

export function toStart({ state: { player } }: Controls): Refusal {
  const { timeline, isSeeking } = player;
  if (player.isPaused && player.time === timeline.startTime && !isSeeking) return "This is the start.";
  player.toStart();
  return null;
}

export function toEnd({ state: { player, session } }: Controls): Refusal {
  if (player.isAtLiveEdge) return "This is the live edge.";
  const isAtEnd = !session.isLive && session.progress === null && player.cursor.position === player.timeline.edge;
  player.toEnd();
  return isAtEnd ? "This is the end." : null;
}

export function toggleBookmark({ state: { player, status, zone } }: Controls): void {
  const done = player.toggleBookmark() ? "set" : "removed";
  status.say("news", `Bookmark ${done} at ${zone.clock(player.time)}.`);
}

export function nextBookmark({ state: { player, status } }: Controls): Refusal {
  if (player.nextBookmark() !== null) return "There is no bookmark yet. m sets one.";
  const number = player.bookmarks.filter((time) => time <= player.time).length;
  status.say("news", `Bookmark ${Math.max(1, number)} of ${player.bookmarks.length}.`);
  return null;
}

export function addMarket(controls: Controls): Refusal {
  if (!controls.state.session.addMarket) return "Markets can be added to a live feed only.";
  controls.openDialog("market");
  return null;
}
