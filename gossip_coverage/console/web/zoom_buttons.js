// Buttons that zoom a MapView, for those with no wheel or only one hand free.

import { element, iconButton } from "./dom.js";

/** They lie in the lower right corner of the nearest positioned ancestor. */
export const zoomButtons = (map) =>
  element(
    "div",
    { className: "zoom-buttons" },
    iconButton("plus", "Zoom in", () => map.zoomBy(1.6)),
    iconButton("minus", "Zoom out", () => map.zoomBy(1 / 1.6)),
    iconButton("fit", "Show the whole site", () => map.showAll()),
  );
