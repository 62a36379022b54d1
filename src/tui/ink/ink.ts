// All that the screen uses of Ink. The build replaces this file with a bundle: see scripts/bundle-ink.js.
export { Box, type BoxProps, type DOMElement, type Instance, measureElement, render } from "ink";
