// What a 160×48 frame of each view costs with ten real-rate markets merged, rewound and playing.
import { VIEW_NAMES } from "../../dist/tui/views/scene.js";
import { cpuTime, figure } from "../measure.ts";
import { FrameRig, realMerge } from "../support/frame-rig.ts";

const FRAMES = 600;

const timelines = await realMerge(10);
for (const view of VIEW_NAMES) {
  const rig = new FrameRig(timelines, view, { width: 160, height: 48 });
  const play = (): number => {
    const start = cpuTime();
    for (let frame = 0; frame < FRAMES; frame++) rig.next();
    return (cpuTime() - start) / FRAMES;
  };
  play();
  figure(`ten markets merged, ${view}: CPU a frame`, play(), "ms", { under: 5 });
}
