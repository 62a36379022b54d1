// 100,000 frames through all six views in turn, over nearly three hours of market: memory must level off.
import { VIEW_NAMES } from "../../dist/tui/views/scene.js";
import { figure, peakMegabytes } from "../measure.ts";
import { FrameRig, generatedDay } from "../support/frame-rig.ts";

const FRAMES_A_QUARTER = 25_000;
const FRAMES_A_VIEW = 500;

function heldMegabytes(): number {
  globalThis.gc?.();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return (heapUsed + arrayBuffers) / 2 ** 20;
}

const rig = new FrameRig(generatedDay(), "dashboard", { width: 80, height: 24 });
const held = [1, 2, 3, 4].map((quarter) => {
  for (let frame = 0; frame < FRAMES_A_QUARTER; frame++) {
    rig.state.pane.view = VIEW_NAMES[Math.floor(frame / FRAMES_A_VIEW) % VIEW_NAMES.length];
    rig.next();
  }
  const megabytes = heldMegabytes();
  figure(
    `heap and buffers after ${(quarter * FRAMES_A_QUARTER).toLocaleString("en-US")} frames at 80×24`,
    megabytes,
    "MB",
  );
  return megabytes;
});
figure("at the end, beside half-way", held[3] / held[1], "×", { under: 1.1 });
figure("peak memory", peakMegabytes(), "MB");
